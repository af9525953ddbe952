/** How an account presents itself. Null stands for Gatehouse's own. */
export interface Brand {
  name: string | null;
  signInLabel: string | null;
  help: string | null;
  /** The picture's address. */
  logo: string | null;
}

export const NO_BRAND: Brand = { name: null, signInLabel: null, help: null, logo: null };
