// Ids as the names that people know them by.
import { Link, useMatch } from "react-router";
import { useMe } from "@/api/me";
import type { Entry } from "@/api/schema";
import { Dim } from "@/ui/text";
import { shortId, words } from "@/ui/words";
import { type KindName, kinds } from "@/resources/kinds";
import { useName } from "@/resources/names";

/** A resource's name, as a link to it unless `plain`. */
export function Ref({ kind, id, plain }: { kind: KindName; id: string; plain?: boolean }) {
  const name = useName(kind, id);
  const { label, link } = kinds[kind];
  if (!name) return <Dim>{name === null ? `${label} ${shortId(id)}` : "…"}</Dim>;
  return link && !plain ? (
    <Link className="link" to={link(id)}>
      {name}
    </Link>
  ) : (
    name
  );
}

export function Refs({ kind, ids }: { kind: KindName; ids: readonly string[] }) {
  if (ids.length === 0) return <Dim>None</Dim>;
  return ids.map((id) => (
    <div key={id}>
      <Ref kind={kind} id={id} />
    </div>
  ));
}

/** A limit to some workspaces or projects. Null is no limit. */
export function Limit({ kind, ids }: { kind: KindName; ids: readonly string[] | null }) {
  return ids ? <Refs kind={kind} ids={ids} /> : <Dim>All</Dim>;
}

export function Who({ id }: { id: string }) {
  const me = useMe();
  const onPlatform = useMatch("/platform/*");
  return id === me.id ? (me.name ?? me.email) : <Ref kind={onPlatform ? "user" : "member"} id={id} plain />;
}

export function Actor({ of: { actor_type, actor_id } }: { of: Pick<Entry, "actor_type" | "actor_id"> }) {
  if (actor_id && actor_type === "user") return <Who id={actor_id} />;
  if (actor_id && (actor_type === "api_key" || actor_type === "agent"))
    return <Ref kind={actor_type} id={actor_id} plain />;
  return actor_id && actor_type !== "system" ? `${words(actor_type)} ${shortId(actor_id)}` : words(actor_type);
}
