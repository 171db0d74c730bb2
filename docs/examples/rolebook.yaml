# A shop's own resources, and the roles that every company gets. Run: rolebook apply rolebook.yaml
resources:
  - id: "Acme_Returns::all"
    parent: "Magento_Company::index"
    text: Returns
    sort_order: 600
  - id: "Acme_Returns::request"
    parent: "Acme_Returns::all"
    text: Request a return
    sort_order: 100
    scope: user
  - id: "Acme_Returns::approve"
    parent: "Acme_Returns::all"
    text: Approve returns
    sort_order: 200

templates:
  - name: Junior Buyer
    permissions: # Ancestors are implied.
      - "Magento_Sales::place_order"
      - "Acme_Returns::request"
  - name: Approver
    permissions:
      - "Magento_PurchaseOrder::view_purchase_orders_for_company"
      - "Magento_PurchaseOrderRule::super_approve_purchase_order"
      - "Acme_Returns::approve"
