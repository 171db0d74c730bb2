import { demo } from "../app/lib/settings.js";

/** @typedef {{title: string, query: string, variables?: object}} Example */

const roleFields = `role {
      id
      name
      permissions { id text children { id text children { id text } } }
    }`;

/** @type {Example[]} */
export const examples = [
  {
    title: "Sign in",
    query: `# The playground keeps the token and sends it with every request.${demo.password ? "\n# In the demo, the other examples sign in by themselves." : ""}
mutation SignIn {
  generateCustomerToken(email: "${demo.accounts?.[0] ?? "you@example.com"}", password: "${demo.password}") {
    token
  }
}
`,
  },
  {
    title: "Create",
    query: `# A resource needs all its ancestors in the same list.
# The playground replaces {{free name}} with a name that no role has.
mutation Create($name: String!) {
  createCompanyRole(
    input: {
      name: $name
      permissions: ["Magento_Company::index", "Magento_Sales::all", "Magento_Sales::place_order"]
    }
  ) {
    ${roleFields}
  }
}
`,
    variables: { name: "{{free name}}" },
  },
  {
    title: "Update",
    query: `# \`grant\` adds ancestors by itself. The playground replaces {{example role}}
# with the id of a role named "Playground", which it makes if need be.
mutation Update($id: ID!) {
  updateCompanyRole(input: { id: $id, description: "Edited in the playground", grant: ["Magento_Sales::view_orders"] }) {
    ${roleFields}
  }
}
`,
    variables: { id: "{{example role}}" },
  },
  {
    title: "List",
    query: `query List {
  company {
    name
    roles {
      total_count
      items { id name users_count }
    }
  }
}
`,
  },
  {
    title: "Check",
    query: `# With user_id, it asks about a colleague.
query Check($resources: [ID!]!) {
  checkCompanyPermissions(resources: $resources) { resource allowed reason granted_by }
}
`,
    variables: { resources: ["Magento_Sales::place_order", "Magento_Company::roles_edit"] },
  },
  {
    title: "People",
    query: `query People($search: String) {
  company {
    users(search: $search, pageSize: 10) {
      total_count
      items { id email job_title status roles { name } team { name } }
    }
  }
}
`,
    variables: { search: "" },
  },
  {
    title: "Add team",
    query: `# With target_id, it goes below that item of the structure.
mutation AddTeam($name: String!) {
  createCompanyTeam(input: { name: $name }) { team { id name structure_id } }
}
`,
    variables: { name: "Purchasing" },
  },
  {
    title: "Teams",
    query: `query Teams {
  company {
    structure {
      items {
        id
        parent_id
        entity { __typename ... on CompanyTeam { name } ... on Customer { email } }
      }
    }
  }
}
`,
  },
  {
    title: "Budget",
    query: `# Above 500 USD a month, the buyer's manager ("LTE=") must approve.
mutation Budget($name: String!) {
  createPurchaseOrderApprovalRule(input: {
    name: $name, status: ENABLED, applies_to: [], approvers: ["LTE="]
    condition: { attribute: MONTHLY_TOTAL, operator: MORE_THAN, amount: { value: 500, currency: USD } }
  }) { uid name }
}
`,
    variables: { name: "Monthly budget" },
  },
  {
    title: "Waiting",
    query: `query Waiting {
  customer {
    purchase_orders(filter: { require_my_approval: true }) {
      total_count
      items { uid created_by { email } quote { prices { grand_total { value currency } } } approval_flow { rule_name } }
    }
  }
}
`,
  },
  {
    title: "Approve",
    query: `# "make tour" has orders that wait. rejectPurchaseOrders takes the same input.
mutation Approve($uid: ID!) {
  approvePurchaseOrders(input: { purchase_order_uids: [$uid] }) { purchase_orders { number status } refusals: errors { message } }
}
`,
    variables: { uid: "NA==" },
  },
  {
    title: "Credit",
    query: `# "make tour" has a credit limit and a ledger. Debt is negative.
query Credit {
  company {
    credit { credit_limit { value currency } outstanding_balance { value } available_credit { value } overdue { value } }
    credit_history(pageSize: 5, newest_first: true) { items { date type amount { value currency } } }
  }
}
`,
  },
  {
    title: "Addresses",
    query: `query Addresses {
  company {
    addresses { items { id nickname address_type is_default street postcode city country_code } }
  }
}
`,
  },
];
