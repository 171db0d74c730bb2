/**
 * What the server has put in the page. The demo lists only accounts that have its public password.
 * @type {{demo: {on: boolean, accounts: string[] | null, password: string}, allowEscalation: boolean, passwords: boolean, shopSignIn: boolean,
 *   languages: Record<string, string>}}
 */
export const { demo, allowEscalation, passwords, shopSignIn, languages } = JSON.parse(document.body.dataset.settings ?? "{}");
