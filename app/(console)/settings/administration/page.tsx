import { redirect } from "next/navigation";

export default function FirstTab(): never {
  redirect("/settings/administration/overview");
}
