# Adobe Commerce's tree of resources. A number is part of the REST API: never change or reuse one.
#
# starter: a new company's first role allows the resource.
# buying:  a blocked company loses the resource, and all below it.
# heading: the resource only groups others, and allows nothing by itself.

id: Magento_Company::index
text: All
number: 1
sort_order: 100
scope: company
starter: true
heading: true
children:
  - id: Magento_Sales::all
    text: Sales
    number: 2
    sort_order: 10
    scope: company
    starter: true
    heading: true
    children:
      - id: Magento_Sales::place_order
        text: Allow Checkout
        number: 3
        sort_order: 100
        scope: user
        starter: true
        buying: true
        children:
          - id: Magento_Sales::payment_account
            text: Use Pay On Account method
            number: 4
            sort_order: 100
            scope: user
            buying: true
      - id: Magento_Sales::view_orders
        text: View orders
        number: 5
        sort_order: 200
        scope: user
        starter: true
        children:
          - id: Magento_Sales::view_orders_sub
            text: View orders of subordinate users
            number: 6
            sort_order: 100
            scope: company
  - id: Magento_NegotiableQuote::all
    text: Quotes
    number: 7
    sort_order: 20
    scope: company
    starter: true
    heading: true
    children:
      - id: Magento_NegotiableQuote::view_quotes
        text: View
        number: 8
        sort_order: 100
        scope: user
        starter: true
        children:
          - id: Magento_NegotiableQuote::manage
            text: Request, Edit, Delete
            number: 9
            sort_order: 100
            scope: user
            starter: true
            buying: true
          - id: Magento_NegotiableQuote::checkout
            text: Checkout with Quote
            number: 10
            sort_order: 200
            scope: user
            starter: true
            buying: true
          - id: Magento_NegotiableQuote::view_quotes_sub
            text: View quotes of subordinate users
            number: 11
            sort_order: 300
            scope: company
  - id: Magento_PurchaseOrder::all
    text: Order Approvals
    number: 12
    sort_order: 30
    scope: company
    starter: true
    heading: true
    children:
      - id: Magento_PurchaseOrder::view_purchase_orders
        text: View My Purchase Orders
        number: 13
        sort_order: 100
        scope: user
        starter: true
        children:
          - id: Magento_PurchaseOrder::view_purchase_orders_for_subordinates
            text: View for subordinates
            number: 14
            sort_order: 100
            scope: company
            starter: true
          - id: Magento_PurchaseOrder::view_purchase_orders_for_company
            text: View for all company
            number: 15
            sort_order: 200
            scope: company
      - id: Magento_PurchaseOrder::autoapprove_purchase_order
        text: Auto-approve POs created within this role
        number: 16
        sort_order: 200
        scope: user
      - id: Magento_PurchaseOrderRule::super_approve_purchase_order
        text: Approve Purchase Orders without other approvals
        number: 17
        sort_order: 300
        scope: company
      - id: Magento_PurchaseOrderRule::view_approval_rules
        text: View Approval Rules
        number: 18
        sort_order: 400
        scope: company
        starter: true
        children:
          - id: Magento_PurchaseOrderRule::manage_approval_rules
            text: Create, Edit and Delete
            number: 19
            sort_order: 100
            scope: company
  - id: Magento_Company::view
    text: Company Profile
    number: 20
    sort_order: 100
    scope: company
    starter: true
    heading: true
    children:
      - id: Magento_Company::view_account
        text: Account Information (View)
        number: 21
        sort_order: 100
        scope: company
        starter: true
        children:
          - id: Magento_Company::edit_account
            text: Edit
            number: 22
            sort_order: 100
            scope: company
      - id: Magento_Company::view_address
        text: Legal Address (View)
        number: 23
        sort_order: 200
        scope: company
        starter: true
        children:
          - id: Magento_Company::edit_address
            text: Edit
            number: 24
            sort_order: 100
            scope: company
      - id: Magento_Company::contacts
        text: Contacts (View)
        number: 25
        sort_order: 300
        scope: company
        starter: true
      - id: Magento_Company::payment_information
        text: Payment Information (View)
        number: 26
        sort_order: 400
        scope: company
        starter: true
      - id: Magento_Company::shipping_information
        text: Shipping Information (View)
        number: 27
        sort_order: 450
        scope: company
        starter: true
  - id: Magento_Company::user_management
    text: Company User Management
    number: 28
    sort_order: 200
    scope: company
    starter: true
    heading: true
    children:
      - id: Magento_Company::roles_view
        text: View roles and permissions
        number: 29
        sort_order: 100
        scope: company
        children:
          - id: Magento_Company::roles_edit
            text: Manage roles and permissions
            number: 30
            sort_order: 200
            scope: company
      - id: Magento_Company::users_view
        text: View users and teams
        number: 31
        sort_order: 300
        scope: company
        starter: true
        children:
          - id: Magento_Company::users_edit
            text: Manage users and teams
            number: 32
            sort_order: 400
            scope: company
  - id: Magento_Company::credit
    text: Company Credit
    number: 33
    sort_order: 500
    scope: company
    children:
      - id: Magento_Company::credit_history
        text: View
        number: 34
        sort_order: 500
        scope: company
