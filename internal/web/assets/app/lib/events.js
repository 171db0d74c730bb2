// The company's log of changes.

import { request } from "./api.js";

/**
 * @typedef {object} CompanyEvent
 * @property {string} type
 * @property {string} created_at
 * @property {string} actor
 * @property {string | null} user_id
 * @property {string | null} user_email
 * @property {string | null} role_id
 * @property {string | null} role_name
 * @property {number | null} role_version
 * @property {{field: string, from: string, to: string}[]} changes
 * @property {string[]} granted
 * @property {string[]} revoked
 * @property {{name: string}[]} roles_added
 * @property {{name: string}[]} roles_removed
 */

export const EVENTS_PAGE = 30;

/**
 * @param {{user?: string, role?: string, from?: string, to?: string, page?: number}} which
 * @returns {Promise<{items: CompanyEvent[], total_count: number}>}
 */
export async function readEvents(which) {
  const data = await request(
    `query($user: ID, $role: ID, $from: String, $to: String, $page: Int = 1) {
      companyEvents(user_id: $user, role_id: $role, from: $from, to: $to, currentPage: $page, pageSize: ${EVENTS_PAGE}) {
        total_count
        items {
          type created_at actor user_id user_email role_id role_name role_version
          changes { field from to } granted revoked roles_added { name } roles_removed { name }
        }
      }
    }`,
    which,
  );
  return data.companyEvents;
}
