import { Facts } from "@/ui/Page";
import { Dim } from "@/ui/text";
import { words } from "@/ui/words";

/** Permissions by their domain, as in "Projects: read, write". */
export function Permissions({ names }: { names: string[] }) {
  if (names.length === 0) return <Dim>None</Dim>;
  const domains = Map.groupBy(
    names.toSorted().map((name) => name.split(":")),
    ([domain = ""]) => domain,
  );
  return (
    <Facts
      facts={[...domains].map(([domain, held]) => [
        words(domain),
        held.map(([, verb]) => verb?.replaceAll("_", " ")).join(", "),
      ])}
    />
  );
}
