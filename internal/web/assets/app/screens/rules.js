import { fill, h } from "../lib/dom.js";
import { list, t } from "../lib/i18n.js";
import { fullName } from "../lib/people.js";
import { listRoles, readRoles } from "../lib/roles.js";
import { MANAGER, approverName, deleteRule, listRules, readChoices, ruleText, saveRule } from "../lib/rules.js";
import { ROLES_VIEW, RULES_EDIT, RULES_VIEW, USERS_VIEW } from "../lib/session.js";
import { listTeams } from "../lib/teams.js";
import { ask } from "../parts/dialog.js";
import { field, required, select, textField } from "../parts/form.js";
import { actionsColumn, heading, table } from "../parts/layout.js";
import { rolePicker } from "../parts/rolepicker.js";
import { attempt, done, empty } from "../parts/states.js";
import { calendarCard, listNewcomers } from "./approvers.js";

/** @typedef {import("../lib/rules.js").Rule} Rule */
/** @typedef {import("../lib/session.js").Session} Session */

/** @type {import("../main.js").Screen} */
export async function rulesScreen(session) {
  const [rules, mayEdit] = [await listRules(), session.may(RULES_EDIT)];
  const remove = async (/** @type {Rule} */ { uid, name }) => {
    const question = { title: t("Delete the rule {name}?", { name }), body: t("Orders that wait for it go on waiting."), action: t("Delete"), danger: true };
    if (await ask({ ...question, run: () => deleteRule(uid) })) done(t("The rule is deleted."));
  };
  const row = (/** @type {Rule} */ rule) => h("tr", {},
    h("th", { scope: "row" }, rule.name, " ", rule.status === "DISABLED" && h("span", { className: "badge" }, t("Off"))),
    h("td", { className: "whole" }, ruleText(rule)),
    mayEdit && h("td", { className: "actions" },
      h("button", { className: "quiet", onclick: attempt(() => edit(session, rule, rules)) }, t("Edit")),
      h("button", { className: "quiet danger", onclick: () => remove(rule) }, t("Delete"))));
  return [
    heading(t("Rules"), t("How much a buyer may order, and who must agree above that."),
      mayEdit && h("button", { className: "primary", onclick: attempt(() => edit(session, null, rules)) }, t("New rule"))),
    rules.length === 0 ? empty(t("There are no rules, so no new order waits.")) : table(t("Rules"), [t("Name"), t("Rule"), ...(mayEdit ? [actionsColumn()] : [])], rules.map(row), "cards"),
    calendarCard(session),
  ];
}

/**
 * Lists the rules that name a role, for its own screen.
 * @param {Session} session
 * @param {string} role
 */
export async function rulesOfRole(session, role) {
  const rules = session.may(RULES_VIEW) ? (await listRules()).filter(({ status }) => status === "ENABLED") : [];
  /** @type {[string, Rule[]][]} */
  const groups = [
    [t("Rules that bind this role"), rules.filter(({ applies_to_roles: bound }) => bound.length === 0 || bound.some(({ id }) => id === role))],
    [t("Rules that this role approves"), rules.filter(({ approver_roles: approvers }) => approvers.some(({ id }) => id === role))],
  ];
  return groups.map(([title, some]) => some.length > 0 && h("section", { className: "card stack" }, h("h2", {}, title), some.map((rule) => h("p", {}, ruleText(rule)))));
}

/**
 * @param {Session} session
 * @param {Rule | null} rule
 * @param {Rule[]} others A new rule starts with their currency.
 */
async function edit(session, rule, others) {
  const choices = await readChoices();
  // The warnings are about roles, so only those who may see roles get them.
  const roles = session.may(ROLES_VIEW) ? await readRoles((await listRoles()).map(({ id }) => id)) : [];
  const ids = (/** @type {{id: string}[]} */ some) => some.map(({ id }) => id);
  const bound = rolePicker(t("Applies to (tick none for everyone)"), choices.roles, ids(rule?.applies_to_roles ?? []));
  const approvers = rolePicker(t("Who must approve"), choices.approvers.map(({ id, name }) => ({ id, name: approverName(name) })), rule ? ids(rule.approver_roles) : [MANAGER]);
  const attribute = select([
    ["GRAND_TOTAL", t("Order total")], ["MONTHLY_TOTAL", t("Monthly budget")], ["QUARTERLY_TOTAL", t("Quarterly budget")], ["YEARLY_TOTAL", t("Yearly budget")],
    ["SHIPPING_INCL_TAX", t("Shipping")], ["NUMBER_OF_SKUS", t("Number of products")],
  ], { value: rule?.condition.attribute ?? "GRAND_TOTAL" });
  const operator = select([["MORE_THAN", ">"], ["MORE_THAN_OR_EQUAL_TO", "≥"], ["LESS_THAN", "<"], ["LESS_THAN_OR_EQUAL_TO", "≤"]], { value: rule?.condition.operator ?? "MORE_THAN" });
  const limit = h("input", { type: "number", min: 0, required: true, value: rule?.condition.amount?.value ?? rule?.condition.quantity ?? "" });
  const usual = [rule, ...others].find((each) => each?.condition.amount)?.condition.amount?.currency ?? "USD";
  const currency = select(choices.currencies.map(({ code }) => [code, code]), { value: usual });
  const enabled = h("input", { type: "checkbox", checked: rule?.status !== "DISABLED" });
  /** @type {{id: string, name: string}[]} */
  const teams = session.may(USERS_VIEW) ? await listTeams() : rule?.team ? [rule.team] : [];
  const team = select([["", t("The whole company")], ...teams.map(({ id, name }) => [id, name])], { value: rule?.team?.id ?? "" });
  const inOrder = h("input", { type: "checkbox", checked: rule?.in_order ?? false });
  // The steps keep the order in which the approvers were ticked.
  let steps = ids(rule?.approver_roles ?? []);

  const isFirst = !others.some(({ status }) => status === "ENABLED");
  const held = isFirst && session.may(USERS_VIEW) ? (await listNewcomers({ approved: false })).items : [];

  const condition = () => ({
    attribute: attribute.value, operator: operator.value,
    ...(attribute.value === "NUMBER_OF_SKUS" ? { quantity: Number(limit.value) } : { amount: { value: Number(limit.value), currency: currency.value } }),
  });
  const preview = h("div", { className: "stack", role: "status" });
  const show = () => {
    currency.disabled = attribute.value === "NUMBER_OF_SKUS";
    limit.step = currency.disabled ? "1" : "any";
    steps = [...new Set([...steps, ...approvers.chosen()])].filter((id) => approvers.chosen().includes(id));
    const boundRoles = choices.roles.filter(({ id }) => bound.chosen().includes(id));
    const approverRoles = steps.flatMap((step) => choices.approvers.filter(({ id }) => id === step));
    const unheld = roles.filter(({ id, users_count: count }) => count === 0 && ids(approverRoles).includes(id));
    /** @type {(some: {name: string}[]) => {roles: string}} */
    const named = (some) => ({ roles: list(some.map(({ name }) => name)) });
    fill(preview,
      h("p", { className: "notice" }, ruleText({
        applies_to_roles: boundRoles, approver_roles: approverRoles, condition: condition(),
        in_order: inOrder.checked, team: teams.find(({ id }) => id === team.value) ?? null,
      })),
      unheld.length > 0 && h("p", { className: "notice warning" }, t("Nobody has the role {roles}, so the administrator answers for it.", named(unheld))),
      held.length > 0 && enabled.checked && h("p", { className: "notice warning" },
        t("With this first rule, every order of {names} waits for the administrator, until you approve them under People.", { names: list(held.map(fullName)) })));
  };
  show();
  const body = h("div", { className: "stack", oninput: show },
    textField(t("Name"), "name", rule?.name, required),
    h("div", { className: "pair" }, field(t("What counts"), attribute), field(t("Comparison"), operator), field(t("Limit"), limit), field(t("Currency"), currency)),
    h("div", { className: "pair" }, bound.element, approvers.element),
    teams.length > 0 && field(t("Team"), team),
    h("label", { className: "choice" }, inOrder, t("Ask the approvers one after another, as they were ticked")),
    h("label", { className: "choice" }, enabled, t("The rule is on")), preview);
  const run = (/** @type {Record<string, string>} */ { name }) => saveRule({
    uid: rule?.uid, name, status: enabled.checked ? "ENABLED" : "DISABLED", applies_to: bound.chosen(), approvers: steps, condition: condition(),
    in_order: inOrder.checked, team_id: team.value || (rule ? "" : undefined), expected_version: rule?.version,
  });
  ask({ title: rule ? t("Edit the rule") : t("New rule"), body, action: t("Save"), run }).then((saved) => saved && done(t("The rule is saved.")));
}
