companies:
  - name: Acme
    roles:
      - {name: Junior Buyer, permissions: ["Magento_Sales::place_order"]} # Ancestors are implied.
    members:
      - {email: boss@acme.example, firstname: Ada, lastname: Boss, administrator: true, password: a long test password}
      - {email: kim@acme.example, firstname: Kim, lastname: Lee, roles: [Junior Buyer], team: Purchasing}
