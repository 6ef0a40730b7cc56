// What ids are called. The ids that a page asks for at one moment go to the server together.
import { useQuery } from "@tanstack/react-query";
import { get } from "@/api/client";
import { mayNow } from "@/api/me";
import type { ResourceName } from "@/api/schema";
import { fits, uuid } from "@/ui/readable";
import { type KindName, kinds } from "./kinds";

export type Name = Pick<ResourceName, "name"> & Partial<ResourceName>;

const mostAtOnce = 100;

let batch: { ids: string[]; answer: Promise<ResourceName[]> } | undefined;

function startBatch() {
  const ids: string[] = [];
  async function send() {
    await new Promise((resolve) => setTimeout(resolve));
    if (batch?.ids === ids) batch = undefined;
    return (await get("/api/v1/names", { query: { ids: ids.join() } })).items;
  }
  return { ids, answer: send() };
}

async function lookUp(id: string) {
  if (!mayNow("names:read") || !fits(id, uuid)) return null;
  if (!batch || batch.ids.length === mostAtOnce) batch = startBatch();
  batch.ids.push(id);
  return (await batch.answer).find((name) => name.id === id) ?? null;
}

/** Without a kind, the id may be that of anything in the organization. */
export function nameQuery(id: string, kind?: KindName) {
  const resource = kind && kinds[kind];
  async function queryFn(): Promise<Name | null> {
    if (!resource?.name) return lookUp(id);
    const name = resource.need === "operator" && !mayNow("operator") ? null : await resource.name(id);
    return name === null ? null : { name };
  }
  return { queryKey: ["name", id, resource?.name && kind], queryFn, staleTime: 60_000 };
}

/** Null if the resource is unknown or hidden, and undefined while that is not known. */
export const useName = (id: string, kind?: KindName) => useQuery(nameQuery(id, kind)).data;
