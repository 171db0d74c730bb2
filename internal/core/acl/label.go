package acl

import (
	"cmp"

	"rolebook/internal/lib/locale"
)

// Label is the resource's Text in a language, if it has one in that.
func (n *Node) Label(language locale.Tag) string {
	if !n.Custom() {
		return cmp.Or(language.Lookup(n.ID), n.Text)
	}
	for ; language != ""; language = language.Parent() {
		if label, ok := n.labels[language]; ok {
			return label
		}
	}
	return n.Text
}

// Language returns the one of the tree's few that gives the same labels as this one.
func (t *Tree) Language(language locale.Tag) locale.Tag {
	for language != "" && t.languages[language] == "" {
		language = language.Parent()
	}
	return language
}
