openapi: 3.0.3
info:
  title: Rolebook
  version: "1"
  description: >-
    Adobe Commerce's REST role API, Spryker's Glue role reads, and OpenID AuthZEN. Every /rest/V1 route is also
    served under /rest/{store_code}/V1 and with a trailing slash; there, keys may be camelCase and numbers may be
    strings. The fields parameter can take any key out of a reply, also a required one.
servers: [{url: /}]
security: [{bearer: []}]
tags:
  - {name: Roles, description: "For integration tokens, and for customer tokens within their permissions."}
  - {name: Structure, description: "For integration tokens, and for customer tokens within their permissions."}
  - {name: Companies, description: For integration tokens.}
  - {name: Customers, description: For integration tokens.}
  - {name: Purchase orders, description: For integration tokens.}
  - {name: Credit, description: Only a token for all companies can change it.}
  - {name: Addresses, description: A company's address book.}
  - {name: Events, description: For integration tokens.}
  - {name: Account, description: For customers.}
  - {name: Spryker, description: For customer tokens.}
  - {name: AuthZEN, description: For integration tokens.}

paths:
  /rest/V1/company/role:
    parameters: [{$ref: "#/components/parameters/company"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: searchRoles
      tags: [Roles]
      summary: Search roles
      parameters: [{$ref: "#/components/parameters/searchCriteria"}]
      responses:
        "200": {$ref: "#/components/responses/Roles"}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: saveRole
      tags: [Roles]
      summary: Create a role, or with an id update it
      requestBody: {$ref: "#/components/requestBodies/Role"}
      responses:
        "200": {$ref: "#/components/responses/Role"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/company/role/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/company"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getRole
      tags: [Roles]
      summary: Read a role
      responses:
        "200": {$ref: "#/components/responses/Role"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: updateRole
      tags: [Roles]
      summary: Update a role
      requestBody: {$ref: "#/components/requestBodies/Role"}
      responses:
        "200": {$ref: "#/components/responses/Role"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteRole
      tags: [Roles]
      summary: Delete a role that nobody holds
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/company/role/{id}/users:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/company"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: listRoleUsers
      tags: [Roles]
      summary: List the members who hold a role
      responses:
        "200": {$ref: "#/components/responses/CustomerList"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/company/assignRoles:
    parameters: [{$ref: "#/components/parameters/company"}, {$ref: "#/components/parameters/fields"}]
    put:
      operationId: assignRoles
      tags: [Roles]
      summary: Replace a member's roles
      requestBody: {$ref: "#/components/requestBodies/Assignment"}
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/company:
    parameters: [{$ref: "#/components/parameters/fields"}]
    get:
      operationId: searchCompanies
      tags: [Companies]
      summary: Search companies
      parameters: [{$ref: "#/components/parameters/searchCriteria"}]
      responses:
        "200": {$ref: "#/components/responses/Companies"}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: saveCompany
      tags: [Companies]
      summary: Create a company, or with an id update it
      requestBody: {$ref: "#/components/requestBodies/Company"}
      responses:
        "200": {$ref: "#/components/responses/Company"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/company/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getCompany
      tags: [Companies]
      summary: Read a company
      responses:
        "200": {$ref: "#/components/responses/Company"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: updateCompany
      tags: [Companies]
      summary: Change the keys that are given
      requestBody: {$ref: "#/components/requestBodies/Company"}
      responses:
        "200": {$ref: "#/components/responses/Company"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteCompany
      tags: [Companies]
      summary: Delete a company with its roles, memberships and history
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/customers:
    parameters: [{$ref: "#/components/parameters/fields"}]
    post:
      operationId: saveCustomer
      tags: [Customers]
      summary: Create a customer, or with an id update one
      requestBody: {$ref: "#/components/requestBodies/Customer"}
      responses:
        "200": {$ref: "#/components/responses/Customer"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/customers/me:
    parameters: [{$ref: "#/components/parameters/company"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getMe
      tags: [Account]
      summary: Read the calling customer
      responses:
        "200": {$ref: "#/components/responses/Customer"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/customers/search:
    parameters: [{$ref: "#/components/parameters/fields"}]
    get:
      operationId: searchCustomers
      tags: [Customers]
      summary: Search customers
      parameters: [{$ref: "#/components/parameters/searchCriteria"}]
      responses:
        "200": {$ref: "#/components/responses/Customers"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/customers/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getCustomer
      tags: [Customers]
      summary: Read a customer
      responses:
        "200": {$ref: "#/components/responses/Customer"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: updateCustomer
      tags: [Customers]
      summary: Change the keys that are given
      requestBody: {$ref: "#/components/requestBodies/Customer"}
      responses:
        "200": {$ref: "#/components/responses/Customer"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteCustomer
      tags: [Customers]
      summary: Delete a customer, or with a company's token end that membership
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/customers/{id}/companies:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: listMemberships
      tags: [Customers]
      summary: List a customer's memberships
      responses:
        "200": {$ref: "#/components/responses/Memberships"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/customers/{id}/companies/{companyId}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/companyId"}]
    put:
      operationId: joinCompany
      tags: [Customers]
      summary: Join a company with its default role
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: leaveCompany
      tags: [Customers]
      summary: Leave a company
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/customers/{id}/companyRoles:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: listCustomerRoles
      tags: [Customers]
      summary: List a customer's roles
      responses:
        "200": {$ref: "#/components/responses/RoleList"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/team:
    parameters: [{$ref: "#/components/parameters/company"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: searchTeams
      tags: [Structure]
      summary: Search teams
      parameters: [{$ref: "#/components/parameters/searchCriteria"}]
      responses:
        "200": {$ref: "#/components/responses/Teams"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/team/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/company"}, {$ref: "#/components/parameters/fields"}]
    post:
      operationId: createTeam
      tags: [Structure]
      summary: Create a team in the company with this id
      requestBody: {$ref: "#/components/requestBodies/Team"}
      responses:
        "200": {$ref: "#/components/responses/Id"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: getTeam
      tags: [Structure]
      summary: Read a team
      responses:
        "200": {$ref: "#/components/responses/Team"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: updateTeam
      tags: [Structure]
      summary: Change a team's name or description
      requestBody: {$ref: "#/components/requestBodies/Team"}
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteTeam
      tags: [Structure]
      summary: Delete a team that has nothing below it
      responses:
        "200": {$ref: "#/components/responses/Empty"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/hierarchy/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/company"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getHierarchy
      tags: [Structure]
      summary: List a company's nodes, children before parents
      responses:
        "200": {$ref: "#/components/responses/Nodes"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/hierarchy/move/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/company"}]
    put:
      operationId: moveNode
      tags: [Structure]
      summary: Give a node another parent
      requestBody: {$ref: "#/components/requestBodies/Move"}
      responses:
        "200": {$ref: "#/components/responses/Empty"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/company/withAdministrator:
    post:
      operationId: createCompanyWithAdministrator
      tags: [Companies]
      summary: Create a company, and mail its administrator a link if they are new
      requestBody: {$ref: "#/components/requestBodies/Founding"}
      responses:
        "200": {$ref: "#/components/responses/Id"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/customers/{id}/companies/{companyId}/invitation:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/companyId"}]
    post:
      operationId: sendInvitation
      tags: [Customers]
      summary: Mail a member a new link
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/failures:
    get:
      operationId: listFailures
      tags: [Events]
      summary: List the addresses and webhooks to which deliveries fail
      responses:
        "200": {$ref: "#/components/responses/Failures"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/purchase-orders:
    parameters: [{$ref: "#/components/parameters/fields"}]
    post:
      operationId: submitPurchaseOrder
      tags: [Purchase orders]
      summary: Ask whether a member may order a cart
      requestBody: {$ref: "#/components/requestBodies/Cart"}
      responses:
        "200": {$ref: "#/components/responses/PurchaseOrder"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: searchPurchaseOrders
      tags: [Purchase orders]
      summary: Search purchase orders
      parameters: [{$ref: "#/components/parameters/searchCriteria"}]
      responses:
        "200": {$ref: "#/components/responses/PurchaseOrders"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/purchase-orders/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getPurchaseOrder
      tags: [Purchase orders]
      summary: Read a purchase order
      responses:
        "200": {$ref: "#/components/responses/PurchaseOrder"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/purchase-orders/{id}/order:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    post:
      operationId: usePurchaseOrder
      tags: [Purchase orders]
      summary: Use an approval up, before the order is committed
      requestBody: {$ref: "#/components/requestBodies/Order"}
      responses:
        "200": {$ref: "#/components/responses/PurchaseOrder"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/purchase-orders/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    post:
      operationId: cancelPurchaseOrder
      tags: [Purchase orders]
      summary: Cancel a purchase order, and free its budget
      responses:
        "200": {$ref: "#/components/responses/PurchaseOrder"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/purchase-orders/{id}/total:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    put:
      operationId: setPurchaseOrderTotal
      tags: [Purchase orders]
      summary: Say what a placed order finally cost, after a refund or an edit
      requestBody: {required: true, content: {application/json: {schema: {type: object, required: [total], properties: {total: {type: number}}}}}}
      responses:
        "200": {$ref: "#/components/responses/PurchaseOrder"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/currency-rates:
    put:
      operationId: setCurrencyRates
      tags: [Purchase orders]
      summary: Set exchange rates, with a token for all companies
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Rates"}}}}
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/companyCredits:
    parameters: [{$ref: "#/components/parameters/fields"}]
    get:
      operationId: searchCredits
      tags: [Credit]
      summary: Search companies' credit
      parameters: [{$ref: "#/components/parameters/searchCriteria"}]
      responses:
        "200": {$ref: "#/components/responses/Credits"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/companyCredits/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getCredit
      tags: [Credit]
      summary: Read a credit, whose id is its company's
      responses:
        "200": {$ref: "#/components/responses/Credit"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: setCredit
      tags: [Credit]
      summary: Set the limit and terms, with a token for all companies
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/CreditRequest"}}}}
      responses:
        "200": {$ref: "#/components/responses/Credit"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/companyCredits/company/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getCompanysCredit
      tags: [Credit]
      summary: Read a company's credit
      responses:
        "200": {$ref: "#/components/responses/Credit"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/companyCredits/{id}/increaseBalance:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    post:
      operationId: increaseBalance
      tags: [Credit]
      summary: Record a payment, with a token for all companies
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Adjustment"}}}}
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/companyCredits/{id}/decreaseBalance:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    post:
      operationId: decreaseBalance
      tags: [Credit]
      summary: Record a debt, with a token for all companies
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Adjustment"}}}}
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/companyCredits/history:
    parameters: [{$ref: "#/components/parameters/fields"}]
    get:
      operationId: searchCreditHistory
      tags: [Credit]
      summary: Search the ledgers
      parameters: [{$ref: "#/components/parameters/searchCriteria"}]
      responses:
        "200": {$ref: "#/components/responses/CreditEntries"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/companyCredits/history/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    put:
      operationId: annotateCreditEntry
      tags: [Credit]
      summary: Change a reimbursement's reference and comment
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Annotation"}}}}
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/company/{id}/address:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    post:
      operationId: createAddress
      tags: [Addresses]
      summary: Add to a company's address book
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/AddressRequest"}}}}
      responses:
        "200": {$ref: "#/components/responses/Address"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/company-address/{id}:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getAddress
      tags: [Addresses]
      summary: Read an address
      responses:
        "200": {$ref: "#/components/responses/Address"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: updateAddress
      tags: [Addresses]
      summary: Change an address
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/AddressRequest"}}}}
      responses:
        "200": {$ref: "#/components/responses/Address"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteAddress
      tags: [Addresses]
      summary: Delete an address
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/company-addresses/{id}/default:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    put:
      operationId: makeAddressDefault
      tags: [Addresses]
      summary: Make an address the default of its type
      responses:
        "200": {$ref: "#/components/responses/Address"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/companies/{id}/billingAddress:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getDefaultBillingAddress
      tags: [Addresses]
      summary: Read a company's default billing address
      responses:
        "200": {$ref: "#/components/responses/Address"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/companies/{id}/shippingAddress:
    parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/fields"}]
    get:
      operationId: getDefaultShippingAddress
      tags: [Addresses]
      summary: Read a company's default shipping address
      responses:
        "200": {$ref: "#/components/responses/Address"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/events:
    get:
      operationId: readEvents
      tags: [Events]
      summary: Read the events after a cursor, oldest first
      parameters:
        - {name: after, in: query, description: The next of the last reply. Without it the feed starts at its beginning., schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        "200":
          description: A page, which is empty when there is nothing new.
          content:
            application/json:
              schema:
                type: object
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Event"}}
                  next: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/integration/customer/token:
    post:
      operationId: signIn
      tags: [Account]
      summary: Sign in
      security: []
      requestBody: {$ref: "#/components/requestBodies/SignIn"}
      responses:
        "200": {$ref: "#/components/responses/Token"}
        default: {$ref: "#/components/responses/Error"}
  /rest/V1/integration/customer/revoke-customer-token:
    post:
      operationId: signOut
      tags: [Account]
      summary: Sign out on every device
      responses:
        "200": {$ref: "#/components/responses/True"}
        default: {$ref: "#/components/responses/Error"}
  /company-roles:
    get:
      operationId: listCompanyRoleWithoutId
      tags: [Spryker]
      summary: Always refused, since an id or "mine" is required
      responses:
        default: {$ref: "#/components/responses/SprykerErrors"}
  /company-roles/mine:
    parameters: [{$ref: "#/components/parameters/include"}]
    get:
      operationId: listMyCompanyRole
      tags: [Spryker]
      summary: List the caller's roles
      responses:
        "200": {$ref: "#/components/responses/SprykerCollection"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /company-roles/{id}:
    parameters: [{$ref: "#/components/parameters/uuid"}, {$ref: "#/components/parameters/include"}]
    get:
      operationId: getCompanyRole
      tags: [Spryker]
      summary: Read one role
      responses:
        "200": {$ref: "#/components/responses/SprykerResource"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /companies:
    get:
      operationId: listSprykerCompanyWithoutId
      tags: [Spryker]
      summary: Always refused, since an id or "mine" is required
      responses:
        default: {$ref: "#/components/responses/SprykerErrors"}
  /companies/mine:
    get:
      operationId: listMySprykerCompany
      tags: [Spryker]
      summary: List the caller's company
      responses:
        "200": {$ref: "#/components/responses/SprykerCollection"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /companies/{id}:
    parameters: [{$ref: "#/components/parameters/uuid"}]
    get:
      operationId: getSprykerCompany
      tags: [Spryker]
      summary: Read one company
      responses:
        "200": {$ref: "#/components/responses/SprykerResource"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /company-users:
    get:
      operationId: listCompanyUserWithoutId
      tags: [Spryker]
      summary: Always refused, since an id or "mine" is required
      responses:
        default: {$ref: "#/components/responses/SprykerErrors"}
  /company-users/mine:
    parameters: [{$ref: "#/components/parameters/include"}]
    get:
      operationId: listMyCompanyUser
      tags: [Spryker]
      summary: List the caller's memberships
      responses:
        "200": {$ref: "#/components/responses/SprykerCollection"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /company-users/{id}:
    parameters: [{$ref: "#/components/parameters/uuid"}, {$ref: "#/components/parameters/include"}]
    get:
      operationId: getCompanyUser
      tags: [Spryker]
      summary: Read one membership
      responses:
        "200": {$ref: "#/components/responses/SprykerResource"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /access-tokens:
    post:
      operationId: createAccessToken
      tags: [Spryker]
      summary: Sign in with username and password
      security: []
      requestBody: {$ref: "#/components/requestBodies/SprykerPost"}
      responses:
        "201": {$ref: "#/components/responses/SprykerTokens"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /company-user-access-tokens:
    post:
      operationId: createCompanyUserAccessToken
      tags: [Spryker]
      summary: Get a token bound to the company of idCompanyUser
      requestBody: {$ref: "#/components/requestBodies/SprykerPost"}
      responses:
        "201": {$ref: "#/components/responses/SprykerTokens"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /refresh-tokens:
    post:
      operationId: refreshTokens
      tags: [Spryker]
      summary: Spend a refreshToken on a new pair
      security: []
      requestBody: {$ref: "#/components/requestBodies/SprykerPost"}
      responses:
        "201": {$ref: "#/components/responses/SprykerTokens"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /refresh-tokens/mine:
    delete:
      operationId: revokeRefreshTokens
      tags: [Spryker]
      summary: Revoke all the caller's refresh tokens
      responses:
        "204": {$ref: "#/components/responses/Nothing"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /refresh-tokens/{token}:
    parameters: [{$ref: "#/components/parameters/token"}]
    delete:
      operationId: revokeRefreshToken
      tags: [Spryker]
      summary: Revoke one refresh token
      responses:
        "204": {$ref: "#/components/responses/Nothing"}
        default: {$ref: "#/components/responses/SprykerErrors"}
  /access/v1/evaluation:
    post:
      operationId: evaluate
      tags: [AuthZEN]
      summary: May this customer do this in this company?
      requestBody: {$ref: "#/components/requestBodies/Question"}
      responses:
        "200": {$ref: "#/components/responses/Decision"}
        default: {$ref: "#/components/responses/Message"}
  /access/v1/evaluations:
    post:
      operationId: evaluateMany
      tags: [AuthZEN]
      summary: Ask up to 1,000 questions
      requestBody: {$ref: "#/components/requestBodies/Questions"}
      responses:
        "200": {$ref: "#/components/responses/Decisions"}
        default: {$ref: "#/components/responses/Message"}
  /access/v1/search/subject:
    post:
      operationId: searchSubjects
      tags: [AuthZEN]
      summary: Who in this company may do this?
      requestBody: {$ref: "#/components/requestBodies/Search"}
      responses:
        "200": {$ref: "#/components/responses/Results"}
        default: {$ref: "#/components/responses/Message"}
  /access/v1/search/action:
    post:
      operationId: searchActions
      tags: [AuthZEN]
      summary: What may this customer do in this company?
      requestBody: {$ref: "#/components/requestBodies/Search"}
      responses:
        "200": {$ref: "#/components/responses/Results"}
        default: {$ref: "#/components/responses/Message"}
  /access/v1/search/resource:
    post:
      operationId: searchResources
      tags: [AuthZEN]
      summary: Whose records may this customer see, or in which companies may they act?
      requestBody: {$ref: "#/components/requestBodies/Search"}
      responses:
        "200": {$ref: "#/components/responses/Results"}
        default: {$ref: "#/components/responses/Message"}
  /.well-known/authzen-configuration:
    get:
      operationId: getAuthzenConfiguration
      tags: [AuthZEN]
      summary: List the endpoints
      security: []
      responses:
        "200": {$ref: "#/components/responses/Endpoints"}
        default: {$ref: "#/components/responses/Message"}

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, description: "A customer token, or one from `rolebook token create`."}

  parameters:
    id: {name: id, in: path, required: true, schema: {type: integer}}
    companyId: {name: companyId, in: path, required: true, schema: {type: integer}}
    uuid: {name: id, in: path, required: true, schema: {type: string}}
    token: {name: token, in: path, required: true, schema: {type: string}}
    company:
      name: X-Adobe-Company
      in: header
      description: The base64 of a company's id. It picks one of a customer's companies.
      schema: {type: string}
    fields:
      name: fields
      in: query
      description: The keys to keep, such as `items[id,role_name],total_count`.
      schema: {type: string}
    include:
      name: include
      in: query
      description: "`companies`, and on company users also `company-roles`, separated by commas."
      schema: {type: string}
    idempotencyKey: {name: Idempotency-Key, in: header, description: A repeat with the same key adds nothing., schema: {type: string}}
    searchCriteria: {name: searchCriteria, in: query, style: deepObject, explode: true, schema: {$ref: "#/components/schemas/SearchCriteria"}}

  requestBodies:
    Role: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/RoleRequest"}}}}
    Company: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/CompanyRequest"}}}}
    Customer: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/CustomerRequest"}}}}
    Team: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/TeamRequest"}}}}
    Cart: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Cart"}}}}
    Order: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Order"}}}}
    Founding: {required: true, content: {application/json: {schema: {type: object, required: [company_name, email, firstname, lastname],
      properties: {company_name: {type: string}, email: {type: string}, firstname: {type: string}, lastname: {type: string}}}}}}
    Move: {required: true, content: {application/json: {schema: {type: object, required: [newParentId], properties: {newParentId: {type: integer}}}}}}
    Assignment: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/AssignmentRequest"}}}}
    SignIn: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/SignInRequest"}}}}
    SprykerPost: {required: true, content: {application/vnd.api+json: {schema: {$ref: "#/components/schemas/SprykerPost"}}}}
    Question: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Question"}}}}
    Questions: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Questions"}}}}
    Search: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Search"}}}}

  responses:
    Credit: {description: A credit., content: {application/json: {schema: {$ref: "#/components/schemas/Credit"}}}}
    Credits: {description: The matches., content: {application/json: {schema: {type: object, properties: {items: {type: array, items: {$ref: "#/components/schemas/Credit"}}, search_criteria: {type: object}, total_count: {type: integer}}}}}}
    CreditEntries: {description: The matches., content: {application/json: {schema: {type: object, properties: {items: {type: array, items: {$ref: "#/components/schemas/CreditEntry"}}, search_criteria: {type: object}, total_count: {type: integer}}}}}}
    Address: {description: An address., content: {application/json: {schema: {$ref: "#/components/schemas/BookAddress"}}}}
    "True": {description: Done., content: {application/json: {schema: {type: boolean, enum: [true]}}}}
    Token: {description: A customer token., content: {application/json: {schema: {type: string}}}}
    Role: {description: The role., content: {application/json: {schema: {$ref: "#/components/schemas/Role"}}}}
    Roles: {description: The matches., content: {application/json: {schema: {$ref: "#/components/schemas/Roles"}}}}
    Company: {description: The company., content: {application/json: {schema: {$ref: "#/components/schemas/Company"}}}}
    Companies: {description: The matches., content: {application/json: {schema: {$ref: "#/components/schemas/Companies"}}}}
    Customer: {description: The customer., content: {application/json: {schema: {$ref: "#/components/schemas/Customer"}}}}
    Customers: {description: The matches., content: {application/json: {schema: {$ref: "#/components/schemas/Customers"}}}}
    CustomerList: {description: The customers in id order., content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Customer"}}}}}
    Memberships: {description: The memberships by company id., content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Membership"}}}}}
    RoleList: {description: The roles in id order., content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Role"}}}}}
    Team: {description: The team., content: {application/json: {schema: {$ref: "#/components/schemas/Team"}}}}
    Teams: {description: The matches., content: {application/json: {schema: {$ref: "#/components/schemas/Teams"}}}}
    PurchaseOrder: {description: The purchase order., content: {application/json: {schema: {$ref: "#/components/schemas/PurchaseOrder"}}}}
    PurchaseOrders: {description: The matches., content: {application/json: {schema: {$ref: "#/components/schemas/PurchaseOrders"}}}}
    Failures: {description: Both lists., content: {application/json: {schema: {type: object,
      properties: {mail: {$ref: "#/components/schemas/Failures"}, webhooks: {$ref: "#/components/schemas/Failures"}}}}}}
    Nodes: {description: The nodes., content: {application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Node"}}}}}
    Id: {description: The new id., content: {application/json: {schema: {type: integer}}}}
    Empty: {description: Done., content: {application/json: {schema: {type: array, maxItems: 0, items: {}}}}}
    Error: {description: "400, 401, 403, 404, 409, 413, 429, 500 or 503.", content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}}
    SprykerResource: {description: The resource., content: {application/vnd.api+json: {schema: {$ref: "#/components/schemas/SprykerDocument"}}}}
    SprykerCollection: {description: The resources., content: {application/vnd.api+json: {schema: {$ref: "#/components/schemas/SprykerCollection"}}}}
    SprykerTokens: {description: A new pair of tokens., content: {application/vnd.api+json: {schema: {$ref: "#/components/schemas/SprykerTokens"}}}}
    SprykerErrors: {description: "400, 401, 403, 404, 413, 422, 429, 500 or 503.", content: {application/vnd.api+json: {schema: {$ref: "#/components/schemas/SprykerErrors"}}}}
    Decision: {description: "The answer, also when it is no.", content: {application/json: {schema: {$ref: "#/components/schemas/Decision"}}}}
    Decisions: {description: The answers in order. Without evaluations there is one., content: {application/json: {schema: {oneOf: [{$ref: "#/components/schemas/Decisions"}, {$ref: "#/components/schemas/Decision"}]}}}}
    Results: {description: A page of results., content: {application/json: {schema: {$ref: "#/components/schemas/Results"}}}}
    Endpoints: {description: The URL of each endpoint., content: {application/json: {schema: {type: object, additionalProperties: {type: string}}}}}
    Message: {description: "400, 401, 413, 500 or 503.", content: {application/json: {schema: {type: string}}}}
    Nothing: {description: Done.}

  schemas:
    Credit:
      type: object
      properties:
        id: {type: integer}
        company_id: {type: integer}
        credit_limit: {type: number}
        balance: {type: number, description: Debt is negative.}
        available_limit: {type: number}
        currency_code: {type: string}
        credit_comment: {type: string}
        exceed_limit: {type: boolean}
        extension_attributes: {type: object, properties: {has_limit: {type: boolean}, overdue: {type: number}, hold_when_overdue: {type: boolean},
          payment_term_days: {type: integer, description: A null ends the term.}}}
    CreditRequest:
      type: object
      required: [creditLimit]
      properties:
        creditLimit: {$ref: "#/components/schemas/Credit"}
    CreditEntry:
      type: object
      properties:
        id: {type: integer}
        company_credit_id: {type: integer}
        user_id: {type: integer}
        user_type: {type: integer}
        type: {type: integer, description: "1 allocation, 2 update, 3 purchase, 4 reimbursement, 5 refund, 6 revert."}
        currency_credit: {type: string}
        currency_operation: {type: string}
        rate: {type: number}
        rate_credit: {type: number}
        amount: {type: number}
        balance: {type: number}
        credit_limit: {type: number}
        available_limit: {type: number}
        datetime: {type: string}
        purchase_order: {type: string}
        custom_reference_number: {type: string}
        comment: {type: string}
        extension_attributes: {type: object, properties: {due_on: {type: string}, order_number: {type: string}}}
    Adjustment:
      type: object
      required: [value, currency, operationType]
      properties:
        value: {type: number}
        currency: {type: string}
        comment: {type: string}
        operationType: {type: integer, description: "1 allocation, 2 update, 3 purchase, 4 payment, 5 refund or 6 revert."}
        options: {type: object, properties: {custom_reference_number: {type: string}, purchase_order: {type: string}, order_increment: {type: string}}}
    Annotation:
      type: object
      properties:
        purchaseOrder: {type: string}
        comment: {type: string}
    BookAddress:
      type: object
      properties:
        company_address_id: {type: integer}
        company_id: {type: integer}
        type: {type: integer, description: 1 for billing and 2 for shipping.}
        is_default: {type: boolean}
        street: {type: array, items: {type: string}}
        region_id: {type: integer}
        nickname: {type: string}
        prefix: {type: string}
        firstname: {type: string}
        middlename: {type: string}
        lastname: {type: string}
        suffix: {type: string}
        company: {type: string}
        city: {type: string}
        region: {type: string}
        region_code: {type: string}
        postcode: {type: string}
        country_id: {type: string}
        telephone: {type: string}
        fax: {type: string}
        vat_id: {type: string}
    AddressRequest:
      type: object
      required: [companyAddress]
      properties:
        companyAddress: {$ref: "#/components/schemas/BookAddress"}
    Event:
      type: object
      properties:
        id: {type: integer}
        type: {type: string}
        timestamp: {type: string, format: date-time}
        company_id: {type: integer}
        actor: {type: string}
        subject: {type: object, properties: {type: {type: string}, id: {type: integer}}}
        node_id: {type: integer}
        parent_id: {type: integer}
        customer_id: {type: integer}
        customer_email: {type: string}
        role_id: {type: integer}
        role_name: {type: string}
        role_version: {type: integer}
        changes: {type: array, items: {type: object, properties: {field: {type: string}, from: {type: string}, to: {type: string}}}}
        granted: {type: array, items: {type: string}}
        revoked: {type: array, items: {type: string}}
        roles_added: {type: array, items: {type: object, properties: {id: {type: integer}, name: {type: string}}}}
        roles_removed: {type: array, items: {type: object, properties: {id: {type: integer}, name: {type: string}}}}
    Role:
      type: object
      additionalProperties: false
      required: [id, role_name, permissions, company_id, extension_attributes]
      properties:
        id: {type: integer}
        role_name: {type: string}
        permissions: {type: array, items: {$ref: "#/components/schemas/Permission"}}
        company_id: {type: integer}
        extension_attributes:
          type: object
          additionalProperties: false
          required: [version]
          properties:
            version: {type: integer}
            description: {type: string}
    Permission:
      type: object
      additionalProperties: false
      required: [id, role_id, resource_id, permission]
      properties:
        id: {type: integer}
        role_id: {type: integer}
        resource_id: {type: string}
        permission: {type: string, enum: [allow, deny]}
    RoleRequest:
      type: object
      required: [role]
      properties:
        role:
          type: object
          properties:
            id: {type: integer}
            role_name: {type: string}
            company_id: {type: integer}
            permissions: {type: array, items: {$ref: "#/components/schemas/PermissionRequest"}}
            extension_attributes:
              type: object
              properties:
                expected_version: {type: integer}
                description: {type: string}
    PermissionRequest:
      type: object
      required: [resource_id, permission]
      properties:
        resource_id: {type: string}
        permission: {type: string, enum: [allow, deny]}
    AssignmentRequest:
      type: object
      required: [userId, roles]
      properties:
        userId: {type: integer}
        roles: {type: array, items: {type: object, required: [id], properties: {id: {type: integer}}}}
    Company:
      type: object
      required: [id, company_name, company_email, status, super_user_id]
      properties:
        id: {type: integer}
        company_name: {type: string}
        company_email: {type: string}
        legal_name: {type: string}
        status: {type: integer, enum: [0, 1, 2, 3], description: "Pending, approved, rejected or blocked."}
        super_user_id: {type: integer}
    CompanyRequest:
      type: object
      required: [company]
      properties:
        company:
          type: object
          properties:
            id: {type: integer}
            company_name: {type: string}
            company_email: {type: string}
            legal_name: {type: string}
            status: {type: integer, enum: [0, 1, 2, 3], description: "Pending, approved, rejected or blocked."}
            super_user_id: {type: integer}
    Customer:
      type: object
      additionalProperties: false
      required: [id, created_at, email, firstname, lastname, extension_attributes]
      properties:
        id: {type: integer}
        created_at: {type: string}
        email: {type: string}
        firstname: {type: string}
        lastname: {type: string}
        extension_attributes:
          type: object
          additionalProperties: false
          properties:
            company_attributes: {$ref: "#/components/schemas/Membership"}
            external_id: {type: string}
    Membership:
      type: object
      additionalProperties: false
      required: [customer_id, company_id, job_title, status, telephone]
      properties:
        customer_id: {type: integer}
        company_id: {type: integer}
        job_title: {type: string}
        status: {type: integer, enum: [0, 1], description: Inactive or active.}
        telephone: {type: string}
        confirmed: {type: boolean, description: "False while the customer has not agreed to be a member. Otherwise it is left out."}
    CustomerRequest:
      type: object
      required: [customer]
      properties:
        password: {type: string}
        customer:
          type: object
          properties:
            id: {type: integer}
            email: {type: string}
            firstname: {type: string}
            lastname: {type: string}
            extension_attributes:
              type: object
              properties:
                external_id: {type: string}
                company_attributes:
                  type: object
                  properties:
                    company_id: {type: integer}
                    job_title: {type: string}
                    status: {type: integer, enum: [0, 1], description: Inactive or active.}
                    telephone: {type: string}
    SignInRequest:
      type: object
      required: [username, password]
      properties:
        username: {type: string}
        password: {type: string}
    Roles:
      type: object
      additionalProperties: false
      required: [items, search_criteria, total_count]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Role"}}
        search_criteria: {$ref: "#/components/schemas/SearchCriteria"}
        total_count: {type: integer}
    Companies:
      type: object
      additionalProperties: false
      required: [items, search_criteria, total_count]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Company"}}
        search_criteria: {$ref: "#/components/schemas/SearchCriteria"}
        total_count: {type: integer}
    Customers:
      type: object
      additionalProperties: false
      required: [items, search_criteria, total_count]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Customer"}}
        search_criteria: {$ref: "#/components/schemas/SearchCriteria"}
        total_count: {type: integer}
    Team:
      type: object
      additionalProperties: false
      required: [id, name]
      properties: {id: {type: integer}, name: {type: string}, description: {type: string}}
    TeamRequest:
      type: object
      required: [team]
      properties:
        team: {type: object, properties: {id: {type: integer}, name: {type: string}, description: {type: string}}}
    Teams:
      type: object
      additionalProperties: false
      required: [items, search_criteria, total_count]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Team"}}
        search_criteria: {$ref: "#/components/schemas/SearchCriteria"}
        total_count: {type: integer}
    Content:
      type: object
      required: [reference, currency, total, lines]
      properties:
        company_id: {type: integer, description: A token for one company can leave it out.}
        reference: {type: string, description: The engine's name for the cart.}
        currency: {type: string}
        total: {type: number, description: With shipping and tax.}
        shipping: {type: number}
        shipping_method: {type: string}
        shipping_code: {type: string, readOnly: true, description: The carrier and method of an order at the gateway.}
        is_virtual: {type: boolean, description: There is nothing to deliver.}
        pickup_location: {type: string}
        payment_method: {type: string}
        lines:
          type: array
          items:
            type: object
            description: A line needs a sku or a name.
            required: [quantity, total]
            properties:
              sku: {type: string}
              name: {type: string}
              quantity: {type: number}
              total: {type: number, description: For the whole quantity. A discount is negative.}
              options: {type: array, items: {type: object, properties: {label: {type: string}, value: {type: string}}}}
        shipping_address: &address
          type: object
          properties: {firstname: {type: string}, lastname: {type: string}, company: {type: string}, street: {type: array, nullable: true, items: {type: string}},
            city: {type: string}, region: {type: string}, postcode: {type: string}, country: {type: string}, telephone: {type: string},
            vat_id: {type: string}}
        billing_address: *address
    Rates:
      type: object
      required: [base, rates]
      properties:
        base: {type: string}
        rates: {type: object, additionalProperties: {type: number}, description: What one unit of the base is worth in each currency.}
    Cart:
      allOf:
        - {$ref: "#/components/schemas/Content"}
        - {type: object, required: [customer], properties: {customer: {type: string, description: An id or an email.}}}
    Order: {type: object, required: [number, total], properties: {number: {type: string}, total: {type: number},
      currency: {type: string, readOnly: true, description: Only if the shop sold in another currency than was judged.}}}
    PurchaseOrder:
      allOf:
        - {$ref: "#/components/schemas/Content"}
        - type: object
          required: [id, number, status, customer_id, rules, created_at, updated_at]
          properties:
            id: {type: integer}
            number: {type: string}
            status: {type: string, description: "APPROVAL_REQUIRED, APPROVED, REJECTED, CANCELED or ORDER_PLACED; at a Magento shop also ORDER_IN_PROGRESS or ORDER_FAILED."}
            customer_id: {type: integer}
            on_account: {type: boolean}
            rules: {type: array, items: {type: string}, description: The names of the rules that it matched.}
            order: {$ref: "#/components/schemas/Order"}
            created_at: {type: string}
            updated_at: {type: string}
    PurchaseOrders:
      type: object
      additionalProperties: false
      required: [items, search_criteria, total_count]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/PurchaseOrder"}}
        search_criteria: {$ref: "#/components/schemas/SearchCriteria"}
        total_count: {type: integer}
    Failures: {type: array, items: {type: object, properties: {target: {type: string}, count: {type: integer}, last_error: {type: string}}}}
    Node:
      type: object
      additionalProperties: false
      required: [structure_id, entity_id, entity_type, structure_parent_id]
      properties:
        structure_id: {type: integer}
        entity_id: {type: integer}
        entity_type: {type: string, enum: [customer, team]}
        structure_parent_id: {type: integer}
    SearchCriteria:
      type: object
      additionalProperties: false
      properties:
        filter_groups: {type: array, items: {type: object, properties: {filters: {type: array, items: {$ref: "#/components/schemas/Filter"}}}}}
        sort_orders: {type: array, items: {type: object, properties: {field: {type: string}, direction: {type: string, enum: [ASC, DESC]}}}}
        page_size: {type: integer}
        current_page: {type: integer}
    Filter:
      type: object
      additionalProperties: false
      required: [field]
      properties:
        field: {type: string}
        value: {type: string}
        condition_type: {type: string, enum: [eq, neq, gt, gteq, moreq, lt, lteq, from, to, in, nin, like, nlike, finset, nfinset, "null", notnull]}
    Error:
      type: object
      additionalProperties: false
      required: [message]
      properties:
        message: {type: string, description: "A %name in it stands for that parameter."}
        parameters: {type: object}
    Links: {type: object, required: [self], properties: {self: {type: string}}}
    SprykerResource:
      type: object
      additionalProperties: false
      required: [type, id, attributes, links]
      properties:
        type: {type: string, enum: [company-roles, companies, company-users]}
        id: {type: string}
        attributes:
          type: object
          additionalProperties: false
          properties:
            name: {type: string}
            isDefault: {type: boolean}
            isActive: {type: boolean}
            status: {type: string, enum: [pending, approved, denied]}
        links: {$ref: "#/components/schemas/Links"}
        relationships: {type: object, additionalProperties: {$ref: "#/components/schemas/Relationship"}}
    Relationship:
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data: {type: array, items: {$ref: "#/components/schemas/Entity"}}
    SprykerDocument:
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/SprykerResource"}
        included: {type: array, items: {$ref: "#/components/schemas/SprykerResource"}}
    SprykerCollection:
      type: object
      additionalProperties: false
      required: [data, links]
      properties:
        data: {type: array, items: {$ref: "#/components/schemas/SprykerResource"}}
        links: {$ref: "#/components/schemas/Links"}
        included: {type: array, items: {$ref: "#/components/schemas/SprykerResource"}}
    SprykerPost:
      type: object
      required: [data]
      properties:
        data:
          type: object
          required: [type, attributes]
          properties:
            type: {type: string, description: The path's name.}
            attributes:
              type: object
              properties:
                username: {type: string}
                password: {type: string}
                idCompanyUser: {type: string}
                refreshToken: {type: string}
    SprykerTokens:
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data:
          type: object
          additionalProperties: false
          required: [type, id, links, attributes]
          properties:
            type: {type: string}
            id: {type: string, nullable: true}
            links: {$ref: "#/components/schemas/Links"}
            attributes:
              type: object
              additionalProperties: false
              required: [tokenType, expiresIn, accessToken, refreshToken, idCompanyUser]
              properties:
                tokenType: {type: string}
                expiresIn: {type: integer}
                accessToken: {type: string}
                refreshToken: {type: string}
                idCompanyUser: {type: string, nullable: true}
    SprykerErrors:
      type: object
      additionalProperties: false
      required: [errors]
      properties:
        errors: {type: array, items: {$ref: "#/components/schemas/SprykerError"}}
    SprykerError:
      type: object
      additionalProperties: false
      required: [status, detail]
      properties:
        code: {type: string}
        status: {type: integer}
        detail: {type: string}
    Entity:
      type: object
      required: [type]
      properties:
        type: {type: string}
        id: {type: string}
        properties: {type: object, description: "Of a resource: `owner`, a customer's id or email, and for a search of customers `company`."}
    Action:
      type: object
      required: [name]
      properties:
        name: {type: string}
    Question:
      type: object
      properties:
        subject: {$ref: "#/components/schemas/Entity"}
        action: {$ref: "#/components/schemas/Action"}
        resource: {$ref: "#/components/schemas/Entity"}
    Questions:
      type: object
      properties:
        subject: {$ref: "#/components/schemas/Entity"}
        action: {$ref: "#/components/schemas/Action"}
        resource: {$ref: "#/components/schemas/Entity"}
        evaluations: {type: array, maxItems: 1000, items: {$ref: "#/components/schemas/Question"}}
        options:
          type: object
          properties:
            evaluations_semantic: {type: string, enum: [execute_all, deny_on_first_deny, permit_on_first_permit]}
    Search:
      type: object
      properties:
        subject: {$ref: "#/components/schemas/Entity"}
        action: {$ref: "#/components/schemas/Action"}
        resource: {$ref: "#/components/schemas/Entity"}
        page:
          type: object
          properties:
            token: {type: string}
            limit: {type: integer}
    Decision:
      type: object
      additionalProperties: false
      required: [decision, context]
      properties:
        decision: {type: boolean}
        context:
          type: object
          additionalProperties: false
          required: [reason]
          properties:
            reason: {type: string, enum: [ADMINISTRATOR, ROLE, NOT_GRANTED, MEMBER_INACTIVE, COMPANY_STATUS, UNKNOWN_RESOURCE, OUT_OF_REACH, NOT_A_MEMBER, INVALID_REQUEST]}
            hint: {type: string, description: Names a type or a form of id that can match nobody.}
            error:
              type: object
              description: Why an item of a batch was not judged.
              properties:
                status: {type: integer}
                message: {type: string}
    Decisions:
      type: object
      additionalProperties: false
      required: [evaluations]
      properties:
        evaluations: {type: array, items: {$ref: "#/components/schemas/Decision"}}
    Results:
      type: object
      additionalProperties: false
      required: [page, results]
      properties:
        page:
          type: object
          additionalProperties: false
          required: [next_token, count]
          properties:
            next_token: {type: string}
            count: {type: integer}
        results: {type: array, items: {anyOf: [{$ref: "#/components/schemas/Entity"}, {$ref: "#/components/schemas/Action"}]}}
        context:
          type: object
          additionalProperties: false
          properties:
            hint: {type: string, description: Names a type or a form of id that can match nobody.}
