# The company of `make tour-shop`. The people are made up.
# In a file, a permission brings those above it in the tree.
companies:
  - name: Acme
    roles:
      - {name: Junior Buyer, permissions: [Magento_Sales::place_order, Magento_Sales::view_orders, Magento_PurchaseOrder::view_purchase_orders]}
      - {name: Intern, permissions: [Magento_Sales::view_orders]}
    approval_rules:
      - {name: Monthly budget, applies_to: [Junior Buyer], attribute: MONTHLY_TOTAL, amount: 500, currency: USD, manager_approves: true}
    credit: {limit: 2000, currency: USD, payment_term_days: 30}
    addresses:
      - {nickname: Warehouse, default: true, firstname: Goods, lastname: In, street: 1 Main St, city: York, country_id: GB, telephone: "01904 555010"}
    members:
      # An external_id is the operator's word that this account at the shop is Ada's. The others are found by email, and may only order.
      - {email: ada@acme.example, firstname: Ada, lastname: Boss, administrator: true, external_id: 1}
      - {email: kim@acme.example, firstname: Kim, lastname: Lee, roles: [Junior Buyer]}
      - {email: ian@acme.example, firstname: Ian, lastname: Novak, roles: [Intern]}
