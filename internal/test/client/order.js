// The buyer's pages, with a stand-in shop at which the Go test has had a purchase order approved.

import { inBrowser } from "./browser.js";

inBrowser("the buyer orders an approved purchase order, and later puts it in the cart again", async (ui) => {
  await ui.signIn({ email: "buyer@example.com" }, "#/purchase-orders", process.env.SHOP_PASSWORD);
  await ui.audit("approved-at-a-shop");
  await ui.press("Order now");
  await ui.sees("The shop has taken it as order 000000001.");
  await ui.follow("000000001");
  await ui.press("Put in my cart");
  await ui.audit("put-in-my-cart");
  await ui.press("Put in my cart");
  await ui.sees("Your cart is filled.");
});
