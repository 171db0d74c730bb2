package magento

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"rolebook/internal/core/job"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/uid"
)

// Note implements purchase.BackOffice.
func (i *Integration) Note(ctx context.Context, order, comment string, hold bool) error {
	id, err := uid.Decode(order)
	if err != nil {
		return fmt.Errorf("%w: %w", job.ErrGiveUp, err)
	}
	path := fmt.Sprint("orders/", id)
	var known struct {
		History []struct{ Comment string } `json:"status_histories"`
	}
	if err := i.call(ctx, viewOrders, path+"?fields=entity_id,status_histories[comment]", nil, &known); err != nil {
		return err
	}
	comment = withoutMarkup.Replace(comment)
	if slices.Contains(known.History, struct{ Comment string }{comment}) { // The shop would add it again.
		return nil
	}
	if hold {
		// The shop refuses for an order that is on hold already, or past it.
		if err := i.call(ctx, holdOrders, path+"/hold", struct{}{}, new(any)); err != nil && !errors.Is(err, errRefused) {
			return err
		}
	}
	return i.call(ctx, commentOrders, path+"/comments", commentBody(comment), new(any))
}

// withoutMarkup keeps a name text: the shop's back office shows some tags of a comment, such as links.
var withoutMarkup = strings.NewReplacer("<", "‹", ">", "›")

func commentBody(comment string) any {
	return map[string]any{"statusHistory": map[string]any{"comment": comment, "is_customer_notified": 0, "is_visible_on_front": 0}}
}

const ordersPerPage = 200

// ChangedSince implements purchase.BackOffice. It pages by id, so that an order which changes meanwhile hides no other.
func (i *Integration) ChangedSince(ctx context.Context, since time.Time) iter.Seq2[purchase.OrderState, error] {
	return func(yield func(purchase.OrderState, error) bool) {
		for last := int64(0); ; {
			query := search("items[entity_id,state,status]",
				filter{"updated_at", "gteq", since.UTC().Format(time.DateTime)}, filter{"entity_id", "gt", strconv.FormatInt(last, 10)})
			query.Set("searchCriteria[sortOrders][0][field]", "entity_id")
			query.Set("searchCriteria[sortOrders][0][direction]", "ASC")
			query.Set("searchCriteria[pageSize]", strconv.Itoa(ordersPerPage))
			var reply struct {
				Items []struct {
					ID            int64 `json:"entity_id"`
					State, Status string
				}
			}
			if err := i.call(ctx, viewOrders, "orders?"+query.Encode(), nil, &reply); err != nil {
				yield(purchase.OrderState{}, err)
				return
			}
			for _, o := range reply.Items {
				last = o.ID
				if !yield(purchase.OrderState{ID: uid.Encode(o.ID), Status: o.Status, Undone: o.State == "canceled" || o.State == "closed"}, nil) {
					return
				}
			}
			if len(reply.Items) < ordersPerPage {
				return
			}
		}
	}
}
