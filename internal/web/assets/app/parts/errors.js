// The server's errors are English. The page says them in its own language, by their code.

import { APIError } from "../lib/api.js";
import { language, list, t } from "../lib/i18n.js";

/** @type {import("../lib/tree.js").Tree | undefined} */
let tree;

/** @param {import("../lib/tree.js").Tree} current It turns the resource ids in a refusal into labels. */
export function nameResourcesBy(current) {
  tree = current;
}

/** @type {Record<string, string>} */
const texts = {
  ADDRESS_NOT_ALLOWED: t("Your company takes deliveries only at the addresses in its address book."),
  ALREADY_LINKED: t("This account at the shop is linked to someone else already."),
  ALREADY_MEMBER: t("Someone with this email belongs to another company already. Ask the shop to add them to yours too."),
  CART_NOT_EMPTY: t("Your cart at the shop holds other things. Order them or empty it first."),
  COMPANY_NOT_FOUND: t("This company is no longer there."),
  CREDIT_EXCEEDED: t("This order is more than the company's available credit."),
  CREDIT_OVERDUE: t("Nobody can order on account until the overdue amount is paid."),
  EMAIL_TAKEN: t("Another account has this email."),
  INVALID_CODE: t("This link has been used, has expired, or was replaced by a newer one."),
  INVALID_EMAIL: t("This is not a valid email address."),
  INVITATION_NOT_FOUND: t("This invitation has been accepted or cancelled meanwhile."),
  METHOD_NOT_ALLOWED: t("Your company may not use this payment or shipping method."),
  MISSING_VALUE: t("Something that is required is empty."),
  NAME_TAKEN: t("This name is taken already."),
  NODE_NOT_FOUND: t("This person or team is no longer there."),
  ONLY_ROLE: t("It is the company's only role. Create another one first."),
  ORDER_IN_PROGRESS: t("The shop is still working on your last order. Look at your orders there in a few minutes."),
  OWN_MEMBERSHIP: t("You cannot do this to yourself."),
  PERMISSION_DENIED: t("This is not there, or you may not do it."),
  PURCHASE_ORDER_NOT_FOUND: t("You cannot see this purchase order. If you were asked to approve it, it has been answered or cancelled meanwhile."),
  ROLE_IN_USE: t("Someone holds this role, or a rule names it. Change that first."),
  ROLE_NOT_FOUND: t("This role does not exist here. It may have been deleted, or belong to another company."),
  SERVICE_UNAVAILABLE: t("The server is busy or unavailable. Try again shortly."),
  SHARED_CUSTOMER: t("Only this person or the shop can change this name or email, because the account is not your company's alone."),
  SIGN_IN_FAILED: t("The email or password is wrong, or the account is locked or inactive."),
  TEAM_IN_USE: t("This team has people or teams below it, or a rule names it. Change that first."),
  TEAM_NOT_FOUND: t("This person or team is no longer there."),
  VERSION_CONFLICT: t("Someone has changed this meanwhile. Reload the page, and look again."),
  VERSION_NOT_FOUND: t("This version is no longer kept."),
  WEAK_PASSWORD: t("The password needs at least 12 characters, or 8 that mix three of: lower case, upper case, digits, symbols."),
  WRONG_PASSWORD: t("The current password is wrong."),
};

/** These codes have many causes, which only the server's own words tell apart. @type {Record<string, string>} */
const openings = {
  ADMINISTRATOR: t("This cannot be done to the administrator."),
  BODY_TOO_LARGE: t("This is more than the server takes."),
  INVALID_INPUT: t("This cannot be saved as it is."),
  INVALID_MOVE: t("This move is not possible."),
  LIMIT_EXCEEDED: t("This is more than the server takes."),
  OPERATION_NOT_APPLICABLE: t("This is not possible now."),
  TOO_MANY_REQUESTS: t("That was too often. Try again later."),
};

/** @param {{code: string, message: string}} error */
export function translate({ code, message }) {
  return texts[code] ?? (openings[code] && language !== "en" ? `${openings[code]} (${message})` : message);
}

/**
 * Says what went wrong, in a purchasing manager's words.
 * @param {unknown} error
 */
export function explain(error) {
  if (!(error instanceof APIError)) {
    reportError(error);
    return t("Something went wrong on this page. The browser's console has the cause.");
  }
  const lacking = (tree?.permissions(error.resources) ?? error.resources).map((id) => tree?.describe(id) ?? id);
  if (lacking.length > 0) {
    const names = lacking.length > 3 ? [...lacking.slice(0, 3), t("{count} more", { count: lacking.length - 3 })] : lacking;
    return t("This needs permissions that you do not hold yourself: {names}.", { names: list(names) });
  }
  if (error.forbiddenMove) return t("Only the administrator can move you, or move someone below you.");
  if (error.inThisCompany) return t("Someone with this email is in your company already.");
  if (error.code === "INTERNAL_ERROR") return t("Something went wrong on the server. Its log has the cause under {id}.", { id: error.requestID ?? "" });
  return translate(error);
}
