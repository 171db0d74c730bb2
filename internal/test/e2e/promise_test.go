package e2e

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/getkin/kin-openapi/openapi3"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/cli"
	"rolebook/internal/test/rig"
)

var record = flag.Bool("record", false, "add what is new to testdata/promised.txt, record a database of the newest format, and write the generated pages")

// A program or a database made for one release works with every later one. So a line never leaves promised.txt.
func TestNothingPromisedHasChanged(t *testing.T) {
	w := newWorld(t)
	const file = "testdata/promised.txt"
	promised := strings.FieldsFunc(readFile(t, file), func(r rune) bool { return r == '\n' })
	present := slices.Concat(
		schemaFacts(t, "graphql", "schema.graphqls"), schemaFacts(t, "bigcommerce", "internal/api/bigcommerce/schema.graphqls"),
		prefixed("route ", routes()), restFacts(t, w.URL), commandFacts(cli.Parser().Model.Node), codeFacts(t), migrationFacts(t),
	)
	for _, fact := range minus(promised, present) {
		t.Errorf("a promise is broken: %s", fact)
	}
	if added := minus(present, promised); *record {
		rig.Must(t, os.WriteFile(file, []byte(strings.Join(union(promised, added), "\n")+"\n"), 0o600))
	} else if len(added) > 0 {
		t.Errorf("once released, these are promised too; record them with `make promise`:\n%s", strings.Join(added, "\n"))
	}
}

func prefixed(prefix string, lines []string) (facts []string) {
	for _, line := range lines {
		facts = append(facts, prefix+line)
	}
	return facts
}

// Each "requires" fact lists all that is required, so that requiring more breaks it.
func requires(what string, names []string) string {
	return fmt.Sprintf("%s requires [%s]", what, strings.Join(union(names), " "))
}

func loadSchema(t *testing.T, file string) *ast.Schema {
	schema, err := gqlparser.LoadSchema(&ast.Source{Input: readFile(t, rig.Root(), file)})
	rig.Must(t, err)
	return schema
}

func schemaFacts(t *testing.T, api, file string) (facts []string) {
	describe := func(name string, kind *ast.Type, fallback *ast.Value, required *[]string) string {
		if fallback != nil {
			return fmt.Sprintf("%s: %s = %s", name, kind, fallback)
		}
		if kind.NonNull {
			*required = append(*required, name)
		}
		return fmt.Sprintf("%s: %s", name, kind)
	}
	for name, definition := range loadSchema(t, file).Types {
		if definition.BuiltIn {
			continue
		}
		facts = append(facts, prefixed(name+" implements ", definition.Interfaces)...)
		for _, value := range definition.EnumValues {
			facts = append(facts, name+"."+value.Name)
		}
		var requiredFields []string
		for _, field := range definition.Fields {
			facts = append(facts, name+"."+describe(field.Name, field.Type, field.DefaultValue, &requiredFields))
			var requiredArguments []string
			for _, argument := range field.Arguments {
				facts = append(facts, name+"."+field.Name+"("+describe(argument.Name, argument.Type, argument.DefaultValue, &requiredArguments)+")")
			}
			if definition.Kind != ast.InputObject {
				facts = append(facts, requires(name+"."+field.Name, requiredArguments))
			}
		}
		if definition.Kind == ast.InputObject {
			facts = append(facts, requires(name, requiredFields))
		}
	}
	return prefixed(api+" ", facts)
}

func restFacts(t *testing.T, base string) (facts []string) {
	doc, err := rig.Description(base)
	rig.Must(t, err)
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			route := "rest " + method + " " + path
			for _, p := range slices.Concat(item.Parameters, operation.Parameters) {
				facts = append(facts, fmt.Sprintf("%s takes %s, required: %t", route, p.Value.Name, p.Value.Required))
			}
			if body := operation.RequestBody; body != nil {
				facts = append(facts, bodyFacts(route+" request", body.Value.Content, true)...)
			}
			for status, response := range operation.Responses.Map() {
				facts = slices.Concat(facts, []string{route + " answers " + status}, bodyFacts(route+" "+status, response.Value.Content, false))
			}
		}
	}
	return facts
}

func bodyFacts(where string, content openapi3.Content, isRequest bool) (facts []string) {
	var walk func(path string, schema *openapi3.SchemaRef)
	walk = func(path string, schema *openapi3.SchemaRef) {
		if schema.Ref != "" {
			facts = append(facts, path+": "+filepath.Base(schema.Ref))
			path = "rest " + filepath.Base(schema.Ref)
		}
		facts = append(facts, fmt.Sprint(path, ": ", schema.Value.Type.Slice()))
		for _, value := range schema.Value.Enum {
			facts = append(facts, fmt.Sprint(path, " can be ", value))
		}
		if isRequest && len(schema.Value.Properties) > 0 {
			facts = append(facts, requires(path, schema.Value.Required))
		}
		for name, property := range schema.Value.Properties {
			walk(path+"."+name, property)
		}
		for i, part := range slices.Concat(schema.Value.AllOf, schema.Value.OneOf, schema.Value.AnyOf) {
			walk(fmt.Sprint(path, "/", i), part)
		}
		if schema.Value.Items != nil {
			walk(path+"[]", schema.Value.Items)
		}
	}
	for mediaType, media := range content {
		walk(where+" "+mediaType, media.Schema)
	}
	return facts
}

func commandFacts(node *kong.Node) (facts []string) {
	command := "command " + node.FullPath()
	var required []string
	for _, f := range node.Flags {
		facts = append(facts, fmt.Sprintf("%s --%s %v default %q", command, f.Name, f.Envs, f.Default))
		if f.Required {
			required = append(required, "--"+f.Name)
		}
	}
	for _, argument := range node.Positional {
		if facts = append(facts, command+" <"+argument.Name+">"); argument.Required {
			required = append(required, argument.Name)
		}
	}
	for _, child := range node.Children {
		facts = append(facts, commandFacts(child)...)
	}
	return append(facts, requires(command, required))
}

func errorCodes(t *testing.T) []string {
	return regexp.MustCompile(`[A-Z]{2,}_?[A-Z_]+"`).FindAllString(readFile(t, rig.Root(), "internal/lib/fault/code.go"), -1)
}

func codeFacts(t *testing.T) []string { return prefixed(`code "`, errorCodes(t)) }

func migrationFacts(t *testing.T) (facts []string) {
	for _, engine := range []string{"sqlite", "postgres"} {
		for _, file := range migrations(t, engine) {
			facts = append(facts, fmt.Sprintf("migration %s/%s %x", engine, filepath.Base(file), sha256.Sum256([]byte(readFile(t, file)))))
		}
	}
	return facts
}
