// SCIM 2.0, under /scim/v2. The Bearer token says which account.
import { answerScim } from "@/lib/scim/answer";

export { answerScim as DELETE, answerScim as GET, answerScim as PATCH, answerScim as POST, answerScim as PUT };
