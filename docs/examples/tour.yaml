# What `make tour` adds to the demo. The people are made up.
companies:
  - name: Example Co
    extra: '{"street": ["Speicherstraße 12"], "postcode": "20457", "city": "Hamburg", "country_id": "DE", "telephone": "+49 40 5550100", "vat_tax_id": "DE000000000"}'
    roles:
      - name: Junior Buyer
        description: Orders by card, and asks for quotes
        permissions: [Magento_Sales::place_order, Magento_Sales::view_orders, Magento_NegotiableQuote::manage, Magento_PurchaseOrder::view_purchase_orders]
      - name: Senior Buyer
        description: Orders on account, and sees their team's orders
        permissions: [Magento_Sales::payment_account, Magento_Sales::view_orders_sub, Magento_NegotiableQuote::manage, Magento_NegotiableQuote::checkout,
          Magento_NegotiableQuote::view_quotes_sub, Magento_PurchaseOrder::autoapprove_purchase_order, Magento_Company::users_view]
      - name: Approver
        description: Approves purchase orders
        permissions: [Magento_PurchaseOrder::view_purchase_orders_for_company, Magento_PurchaseOrderRule::super_approve_purchase_order, Magento_PurchaseOrderRule::view_approval_rules]
      - name: Accountant
        description: Keeps the credit account and the company's details
        permissions: [Magento_Company::credit_history, Magento_Company::edit_account, Magento_Company::edit_address, Magento_Company::payment_information]
      - name: Auditor
        description: Reads who may do what, and changes nothing
        permissions: [Magento_Company::roles_view, Magento_Company::users_view, Magento_Company::view_account]
      - name: Purchasing Manager
        description: Runs the roles, people and teams
        permissions: [Magento_Sales::payment_account, Magento_Sales::view_orders_sub, Magento_NegotiableQuote::manage, Magento_PurchaseOrder::view_purchase_orders_for_company,
          Magento_Company::roles_edit, Magento_Company::users_edit]
    approval_rules:
      - {name: Junior budget, applies_to: [Junior Buyer], attribute: MONTHLY_TOTAL, amount: 500, currency: EUR, manager_approves: true}
      - {name: Large orders, attribute: GRAND_TOTAL, amount: 5000, currency: EUR, approvers: [Approver], administrator_approves: true}
      - {name: Plant budget, team: Operations/Hamburg plant, attribute: QUARTERLY_TOTAL, amount: 6000, currency: EUR, steps: [manager, Accountant]}
    time_zone: Europe/Berlin
    fiscal_year_start_month: 4
    credit: {limit: 20000, currency: EUR, payment_term_days: 30}
    addresses:
      - {nickname: Warehouse, default: true, firstname: Goods, lastname: Inward, street: Speicherstraße 12, postcode: "20457", city: Hamburg, country_id: DE, telephone: "+49 40 5550100"}
      - {nickname: Accounts, type: billing, default: true, firstname: Accounts, lastname: Payable, street: Postfach 1100, postcode: "20001", city: Hamburg, country_id: DE, telephone: "+49 40 5550101"}
    teams:
      - {path: Purchasing, description: Contracts and suppliers}
      - {path: Purchasing/North, manager: priya.raman@co.example}
      - {path: Purchasing/South, manager: priya.raman@co.example}
      - {path: Finance, description: Invoices and credit}
      - {path: Operations, description: Plants and warehouses}
    members:
      - {email: buyer@example.com, firstname: Demo, lastname: Buyer, roles: [Junior Buyer], team: Purchasing/North}
      - {email: priya.raman@co.example, firstname: Priya, lastname: Raman, job_title: Head of Procurement, roles: [Purchasing Manager], team: Purchasing}
      - {email: jonas.becker@co.example, firstname: Jonas, lastname: Becker, job_title: "Category Lead, Tools", roles: [Senior Buyer], team: Purchasing/North}
      - {email: amara.okafor@co.example, firstname: Amara, lastname: Okafor, job_title: Buyer, roles: [Senior Buyer], team: Purchasing/North, manager: jonas.becker@co.example}
      - {email: lena.vogt@co.example, firstname: Lena, lastname: Vogt, job_title: Trainee Buyer, roles: [Junior Buyer], team: Purchasing/North, manager: jonas.becker@co.example}
      - {email: mateo.ruiz@co.example, firstname: Mateo, lastname: Ruiz, job_title: Buyer, roles: [Junior Buyer], team: Purchasing/North, manager: jonas.becker@co.example}
      - {email: ingrid.solheim@co.example, firstname: Ingrid, lastname: Solheim, job_title: Buyer, roles: [Senior Buyer], team: Purchasing/North, manager: jonas.becker@co.example}
      - {email: chiara.rossi@co.example, firstname: Chiara, lastname: Rossi, job_title: "Category Lead, Materials", roles: [Senior Buyer, Approver], team: Purchasing/South}
      - {email: tomasz.nowak@co.example, firstname: Tomasz, lastname: Nowak, job_title: Buyer, roles: [Junior Buyer], team: Purchasing/South, manager: chiara.rossi@co.example}
      - {email: yusuf.demir@co.example, firstname: Yusuf, lastname: Demir, job_title: Buyer, roles: [Junior Buyer], team: Purchasing/South, manager: chiara.rossi@co.example}
      - {email: hana.sato@co.example, firstname: Hana, lastname: Sato, job_title: Buyer, roles: [Senior Buyer], team: Purchasing/South, manager: chiara.rossi@co.example}
      - {email: oliver.grant@co.example, firstname: Oliver, lastname: Grant, job_title: Seasonal Buyer, roles: [Junior Buyer], team: Purchasing/South, manager: chiara.rossi@co.example, status: inactive}
      - {email: margaret.lindqvist@co.example, firstname: Margaret, lastname: Lindqvist, job_title: Finance Director, roles: [Accountant, Approver], team: Finance}
      - {email: samuel.adeyemi@co.example, firstname: Samuel, lastname: Adeyemi, job_title: Controller, roles: [Accountant, Auditor], team: Finance, manager: margaret.lindqvist@co.example}
      - {email: renee.dubois@co.example, firstname: Renée, lastname: Dubois, job_title: Accounts Payable, roles: [Accountant], team: Finance, manager: margaret.lindqvist@co.example}
      - {email: felix.braun@co.example, firstname: Felix, lastname: Braun, job_title: Accounts Payable, roles: [Accountant], team: Finance, manager: margaret.lindqvist@co.example}
      - {email: noor.haddad@co.example, firstname: Noor, lastname: Haddad, job_title: Internal Auditor, roles: [Auditor], team: Finance}
      - {email: daniel.kowalski@co.example, firstname: Daniel, lastname: Kowalski, job_title: Operations Director, roles: [Approver], team: Operations}
      - {email: sofia.marques@co.example, firstname: Sofia, lastname: Marques, job_title: Site Manager, roles: [Senior Buyer, Approver], team: Operations/Hamburg plant}
      - {email: henrik.madsen@co.example, firstname: Henrik, lastname: Madsen, job_title: Maintenance Lead, roles: [Junior Buyer], team: Operations/Hamburg plant, manager: sofia.marques@co.example}
      - {email: aylin.kaya@co.example, firstname: Aylin, lastname: Kaya, job_title: Electrician, roles: [Junior Buyer], team: Operations/Hamburg plant, manager: sofia.marques@co.example}
      - {email: viktor.horvat@co.example, firstname: Viktor, lastname: Horvat, job_title: Machinist, roles: [Default User], team: Operations/Hamburg plant, manager: sofia.marques@co.example}
      - {email: greta.muller@co.example, firstname: Greta, lastname: Müller, job_title: Storekeeper, roles: [Default User], team: Operations/Hamburg plant, manager: sofia.marques@co.example}
      - {email: callum.reid@co.example, firstname: Callum, lastname: Reid, job_title: Site Manager, roles: [Senior Buyer, Approver], team: Operations/Leeds warehouse}
      - {email: fatima.malik@co.example, firstname: Fatima, lastname: Malik, job_title: Shift Lead, roles: [Junior Buyer], team: Operations/Leeds warehouse, manager: callum.reid@co.example}
      - {email: owen.pritchard@co.example, firstname: Owen, lastname: Pritchard, job_title: Storekeeper, roles: [Default User], team: Operations/Leeds warehouse, manager: callum.reid@co.example}
      - {email: mei.chen@co.example, firstname: Mei, lastname: Chen, job_title: Storekeeper, roles: [Default User], team: Operations/Leeds warehouse, manager: callum.reid@co.example}
      - {email: liam.doyle@co.example, firstname: Liam, lastname: Doyle, job_title: Driver, roles: [Default User], team: Operations/Leeds warehouse, manager: callum.reid@co.example, status: inactive}
      - {email: elena.petrova@co.example, firstname: Elena, lastname: Petrova, job_title: Office Manager, roles: [Junior Buyer], team: Office}
      - {email: kofi.mensah@co.example, firstname: Kofi, lastname: Mensah, job_title: IT Support, roles: [Junior Buyer], team: Office, manager: elena.petrova@co.example}
      - {email: isabel.santos@co.example, firstname: Isabel, lastname: Santos, job_title: Receptionist, roles: [Default User], team: Office, manager: elena.petrova@co.example}
  - name: Northwind Tools
    status: pending
    members:
      - {email: anna.berg@northwind.example, firstname: Anna, lastname: Berg, administrator: true}
