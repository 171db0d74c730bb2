package web

import (
	"context"
	"net/http"

	"rolebook/internal/api/httpx"
	"rolebook/internal/remote/magento"
)

// shopRoutes let the pages sign in and sign up at the shop, whose address browsers may not be able to reach.
// They answer in the shape of a GraphQL reply, and keep nothing.
func shopRoutes(shop *magento.Shop) []httpx.Route {
	route := func(path string, call func(context.Context, magento.Caller, magento.SignUpInput) (any, error)) httpx.Route {
		return httpx.Route{Method: "POST", Path: path, Handler: func(w http.ResponseWriter, r *http.Request) {
			var account magento.SignUpInput
			var data any
			err := httpx.ReadJSON(r, &account)
			if err == nil {
				data, err = call(r.Context(), magento.Caller{Address: httpx.ExchangeOf(r.Context()).Client}, account)
			}
			status, reply := http.StatusOK, map[string]any{"data": data}
			if err != nil {
				f := httpx.PublicFault(r.Context(), err)
				shown := map[string]any{"message": f.Message, "extensions": map[string]any{"code": f.Code}}
				status, reply = httpx.Status(f), map[string]any{"errors": []any{shown}}
			}
			httpx.Write(w, status, httpx.JSON, httpx.Marshal(reply))
		}}
	}
	return []httpx.Route{
		route("/shop/token", func(ctx context.Context, caller magento.Caller, a magento.SignUpInput) (any, error) {
			token, err := shop.SignIn(ctx, caller, a.Email, a.Password)
			return map[string]string{"token": token}, err
		}),
		route("/shop/customers", func(ctx context.Context, caller magento.Caller, a magento.SignUpInput) (any, error) {
			return true, shop.SignUp(ctx, caller, a)
		}),
	}
}
