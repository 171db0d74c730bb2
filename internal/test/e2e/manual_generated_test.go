package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"rolebook/internal/cli"
	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

func TestTheGeneratedPagesAreCurrent(t *testing.T) {
	const mark = "<!-- `make manual` writes the rest. -->\n"
	for name, generated := range map[string]string{"settings.md": settingsPage(), "resources.md": "\n" + resourceList(builtin.Nodes()[0], "")} {
		path := filepath.Join(rig.Root(), "docs", name)
		head, rest, _ := strings.Cut(readFile(t, path), mark)
		if *record {
			rig.Must(t, os.WriteFile(path, []byte(head+mark+generated), 0o600))
		} else if rest != generated {
			t.Errorf("%s is stale: run `make manual`", name)
		}
	}
}

func resourceList(n *acl.Node, indent string) string {
	label := n.Text
	if builtin.DefaultRoleSet().Has(n) {
		label = "**" + label + "**"
	}
	list := fmt.Sprintf("%s- %s: `%s`\n", indent, label, n.ID)
	for _, child := range n.Children {
		list += resourceList(child, indent+"  ")
	}
	return list
}

func settingsPage() string {
	root := cli.Parser().Model.Node
	settings, commands, group := "\n## Settings\n\nThese are for `serve` and `doctor`, and `--db` is for every command.\n\n", "\n## Commands\n\n", ""
	for _, f := range root.Flags[1:] { // The first is --help.
		settings += flagLine(f)
	}
	for _, command := range root.Leaves(true) {
		usage, help := command.FullPath(), command.Help
		for _, argument := range command.Positional {
			usage, help = usage+" "+strings.ToUpper(argument.Name), fmt.Sprintf("%s `%s`: %s", help, strings.ToUpper(argument.Name), argument.Help)
		}
		commands += fmt.Sprintf("- `%s`: %s\n", usage, asMarkdown(help))
		for _, f := range command.Flags {
			switch command.Name {
			case "doctor":
			case "serve":
				if f.Group != nil && f.Group.Title != group {
					group = f.Group.Title
					settings += "\n### " + group + "\n\n"
				}
				settings += flagLine(f)
			default:
				commands += "  " + flagLine(f)
			}
		}
	}
	return settings + commands
}

func flagLine(f *kong.Flag) string {
	line := fmt.Sprintf("- `%s`: %s", strings.TrimSpace("--"+f.Name+" "+f.PlaceHolder), asMarkdown(f.Help))
	if f.Required {
		line += " Required."
	} else if f.Default != "" && !strings.Contains(f.Help, f.Default) {
		line += " The default is `" + f.Default + "`."
	}
	return line + "\n"
}

// asMarkdown sets flags and URLs as code.
func asMarkdown(help string) string {
	return regexp.MustCompile(`--[a-z-]+|\w+://[^\s,]*[^\s,.]|\w+://`).ReplaceAllString(help, "`$0`")
}
