package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/lib/fault"
)

func noShop(ctx context.Context) error {
	if _, err := gql.Caller(ctx); err != nil {
		return err
	}
	return fault.New(fault.Invalid, fault.NoShop, "Rolebook keeps no carts. Send placeOrder to the gateway, or submit the order with POST /rest/V1/purchase-orders.")
}

func (mutationResolver) PlacePurchaseOrder(ctx context.Context, _ model.PlacePurchaseOrderInput) (*model.PlacePurchaseOrderOutput, error) {
	return nil, noShop(ctx)
}

func (mutationResolver) PlaceOrderForPurchaseOrder(ctx context.Context, _ model.PlaceOrderForPurchaseOrderInput) (*model.PlaceOrderForPurchaseOrderOutput, error) {
	return nil, noShop(ctx)
}

func (mutationResolver) AddPurchaseOrderItemsToCart(ctx context.Context, _ model.AddPurchaseOrderItemsToCartInput) (*model.AddProductsToCartOutput, error) {
	return nil, noShop(ctx)
}
