package plan

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/sdl"
)

// print writes an operation with this selection, and with only the fragments and variables that it uses.
func (p *Plan) print(kind ast.Operation, set ast.SelectionSet) *Request {
	u := uses{variables: map[string]bool{}}
	u.inDirectives(p.operation.Directives)
	u.inSelections(set)
	request := &Request{Name: p.operation.Name, added: p.addedValues}
	w := printer{line: 1, column: 1}
	operation := func() {
		w.moveTo(p.operation.Position)
		used := slices.DeleteFunc(slices.Concat(p.operation.VariableDefinitions, p.added),
			func(v *ast.VariableDefinition) bool { return !u.variables[v.Variable] })
		if kind != ast.Query || request.Name != "" || len(used)+len(p.operation.Directives) > 0 {
			w.write(string(kind), request.Name)
		}
		for i, v := range used {
			request.variables = append(request.variables, v.Variable)
			if i == 0 {
				w.write("(")
			}
			w.moveTo(v.Position)
			w.write("$"+v.Variable, ":", v.Type.String())
			if v.DefaultValue != nil {
				w.write("=", v.DefaultValue.String())
			}
			if i == len(used)-1 {
				w.write(")")
			}
		}
		w.directives(p.operation.Directives)
		w.selections(set)
	}
	slices.SortFunc(u.fragments, func(a, b *ast.FragmentDefinition) int {
		return cmp.Compare(a.Position.Start, b.Position.Start)
	})
	once := sync.OnceFunc(operation)
	for _, f := range u.fragments {
		if f.Position.Start > p.operation.Position.Start {
			once()
		}
		w.moveTo(f.Position)
		w.write("fragment", f.Name, "on", f.TypeCondition)
		w.directives(f.Directives)
		w.selections(f.SelectionSet)
	}
	once()
	request.Query, request.displaced = string(w.text), w.displaced
	return request
}

// uses finds the fragments and variables of a selection. A shop refuses any that is declared and not used.
type uses struct {
	fragments []*ast.FragmentDefinition
	variables map[string]bool
}

func (u *uses) inSelections(set ast.SelectionSet) {
	for _, selection := range set {
		part := sdl.PartOf(selection)
		u.inArguments(part.Arguments)
		u.inDirectives(part.Directives)
		if slices.Contains(u.fragments, part.Spread) {
			continue
		}
		if part.Spread != nil {
			u.fragments = append(u.fragments, part.Spread)
			u.inDirectives(part.Spread.Directives)
		}
		u.inSelections(part.Selections)
	}
}

func (u *uses) inDirectives(directives ast.DirectiveList) {
	for _, d := range directives {
		u.inArguments(d.Arguments)
	}
}

func (u *uses) inArguments(arguments ast.ArgumentList) {
	for _, a := range arguments {
		u.inValue(a.Value)
	}
}

func (u *uses) inValue(v *ast.Value) {
	if v.Kind == ast.Variable {
		u.variables[v.Raw] = true
	}
	for _, child := range v.Children {
		u.inValue(child.Value)
	}
}

// printer puts each field on the line and column where the client had it, if it can,
// so that the locations in the shop's errors are right without anyone reading the reply.
type printer struct {
	text         []byte
	line, column int
	displaced    bool
}

func (w *printer) moveTo(at *ast.Position) {
	if at == nil || at.Line < w.line {
		return
	}
	if at.Line > w.line {
		w.text = append(w.text, strings.Repeat("\n", at.Line-w.line)...)
		w.line, w.column = at.Line, 1
	}
	w.write(strings.Repeat(" ", max(at.Column-w.column, 0)))
}

// write adds tokens, with a space only where two would otherwise run together.
func (w *printer) write(tokens ...string) {
	for _, token := range tokens {
		if token != "" && len(w.text) > 0 && isNameByte(w.text[len(w.text)-1]) && isNameByte(token[0]) {
			token = " " + token
		}
		w.text = append(w.text, token...)
		w.column += utf8.RuneCountInString(token)
	}
}

func isNameByte(b byte) bool {
	return b == '_' || unicode.IsLetter(rune(b)) || unicode.IsDigit(rune(b))
}

func (w *printer) selections(set ast.SelectionSet) {
	if len(set) == 0 {
		return
	}
	w.write("{")
	for _, selection := range set {
		switch s := selection.(type) {
		case *ast.Field:
			w.displaced = w.displaced ||
				(s.Position != nil && cmp.Or(cmp.Compare(w.line, s.Position.Line), cmp.Compare(w.column, s.Position.Column)) > 0)
			w.moveTo(s.Position)
			if s.Alias != s.Name {
				w.write(s.Alias, ":")
			}
			w.write(s.Name)
			w.arguments(s.Arguments)
			w.directives(s.Directives)
			w.selections(s.SelectionSet)
		case *ast.InlineFragment:
			w.write("...")
			if s.TypeCondition != "" {
				w.write("on", s.TypeCondition)
			}
			w.directives(s.Directives)
			w.selections(s.SelectionSet)
		case *ast.FragmentSpread:
			w.write("...", s.Name)
			w.directives(s.Directives)
		}
	}
	w.write("}")
}

func (w *printer) directives(directives ast.DirectiveList) {
	for _, d := range directives {
		w.write("@" + d.Name)
		w.arguments(d.Arguments)
	}
}

func (w *printer) arguments(arguments ast.ArgumentList) {
	separator := "("
	for _, a := range arguments {
		w.write(separator, a.Name, ":", a.Value.String())
		separator = ","
	}
	if len(arguments) > 0 {
		w.write(")")
	}
}
