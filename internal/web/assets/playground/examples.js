import { demo } from "../app/lib/settings.js";

/** @typedef {{title: string, query: string}} Example */

const roleFields = `role {
      id
      name
      permissions { id text children { id text children { id text } } }
    }`;

/** @type {Example[]} */
export const examples = [
  {
    title: "Sign in",
    query: `# Run this first. The playground keeps the token and sends it with every request.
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
mutation Create {
  createCompanyRole(
    input: {
      name: "Junior Buyer"
      permissions: ["Magento_Company::index", "Magento_Sales::all", "Magento_Sales::place_order"]
    }
  ) {
    ${roleFields}
  }
}
`,
  },
  {
    title: "Update",
    query: `# Mg== is the first role made after the default one. \`grant\` adds ancestors by itself.
mutation Update {
  updateCompanyRole(input: { id: "Mg==", name: "Buyer", grant: ["Magento_Sales::view_orders"] }) {
    ${roleFields}
  }
}
`,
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
];
