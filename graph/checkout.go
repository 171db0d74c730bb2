package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/lib/uid"
)

func (r mutationResolver) PlacePurchaseOrder(
	ctx context.Context, in model.PlacePurchaseOrderInput,
) (*model.PlacePurchaseOrderOutput, error) {
	shop, err := r.services.ShopFor(gql.Request(ctx))
	if err != nil {
		return nil, err
	}
	o, err := r.services.Purchases.OrderCart(ctx, callerOf(ctx), shop, in.CartID)
	if err != nil {
		return nil, err
	}
	return &model.PlacePurchaseOrderOutput{PurchaseOrder: r.services.showOrders(ctx, o)[0]}, nil
}

func (r mutationResolver) PlaceOrderForPurchaseOrder(
	ctx context.Context, in model.PlaceOrderForPurchaseOrderInput,
) (*model.PlaceOrderForPurchaseOrderOutput, error) {
	shop, err := r.services.ShopFor(gql.Request(ctx))
	if err != nil {
		return nil, err
	}
	id, err := uid.Decode(in.PurchaseOrderUID)
	if err != nil {
		return nil, err
	}
	o, err := r.services.Purchases.OrderApproved(ctx, callerOf(ctx), shop, id)
	if err != nil {
		return nil, err
	}
	return &model.PlaceOrderForPurchaseOrderOutput{Order: (&model.PurchaseOrder{Stored: o}).Order()}, nil
}

func (r mutationResolver) AddPurchaseOrderItemsToCart(
	ctx context.Context, in model.AddPurchaseOrderItemsToCartInput,
) (*model.AddProductsToCartOutput, error) {
	shop, err := r.services.ShopFor(gql.Request(ctx))
	if err != nil {
		return nil, err
	}
	id, err := uid.Decode(in.PurchaseOrderUID)
	if err != nil {
		return nil, err
	}
	filled, err := r.services.Purchases.AddToCart(ctx, callerOf(ctx), shop, id, in.CartID, in.ReplaceExistingCartItems)
	if err != nil {
		return nil, err
	}
	shown := &model.AddProductsToCartOutput{Cart: model.NewCart(filled.AtShop.ID, filled.Cart)}
	for _, line := range filled.Missing {
		code := model.CartUserInputErrorType(line.Code)
		if !code.IsValid() {
			code = model.CartUserInputErrorTypeUndefined
		}
		shown.UserErrors = append(shown.UserErrors, &model.CartUserInputError{Code: code, Message: line.Message})
	}
	return shown, nil
}
