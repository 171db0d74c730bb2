/**
 * What the server offers to someone who is trying it out.
 * @type {{on: boolean, accounts: string[] | null, password: string}}
 */
export const demo = JSON.parse(document.body.dataset.demo ?? "{}");
