package plan

import (
	"encoding/json"

	"github.com/vektah/gqlparser/v2/ast"
)

const orderOutputType = "PlaceOrderOutput"

// receiptFields are what the gateway adds to a mutation that orders, so that the reply says which order was
// made whatever the client selects. Each has an alias, so that its failure costs the client none of its own fields.
var receiptFields = []*ast.Field{
	selectField("rolebookOrder", "order", leaf("order_number")),
	selectField("rolebookOrderV2", "orderV2", leaf("id"), leaf("number"),
		selectField("total", "total", selectField("grand_total", "grand_total", leaf("value"), leaf("currency")))),
}

func selectField(alias, name string, below ...ast.Selection) *ast.Field {
	return &ast.Field{Alias: alias, Name: name, SelectionSet: below}
}

func leaf(name string) *ast.Field { return selectField(name, name) }

// receiptSelection returns those of the receiptFields that the shop has on a type.
func (p *Plan) receiptSelection(t *ast.Definition) (set ast.SelectionSet) {
	for _, f := range receiptFields {
		if t.Name == orderOutputType && p.schema.isAnswered(Shop, t, f.Name) {
			set = append(set, selectField(p.hidden[f.Alias], f.Name, f.SelectionSet...))
		}
	}
	return set
}

// isReceiptError reports whether an error is about a field that the client did not ask for.
func (p *Plan) isReceiptError(path ast.Path) bool {
	for _, f := range receiptFields {
		if p.Mutation && len(path) > 1 && path[1] == ast.PathName(p.hidden[f.Alias]) {
			return true
		}
	}
	return false
}

// OrderOutput returns what the reply to a step that orders says of the order, as a PlaceOrderOutput without aliases.
func (p *Plan) OrderOutput(step *Step, reply Reply) json.RawMessage {
	var data map[string]map[string]json.RawMessage
	_ = json.Unmarshal(reply.Data, &data) // A reply of another shape shows no order.
	var output objectWriter
	for _, f := range receiptFields {
		output.add(f.Name, data[step.fields[0].key][p.hidden[f.Alias]])
	}
	return output.close()
}
