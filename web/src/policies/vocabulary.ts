import { useCan } from "@/api/me";
import { useGet } from "@/api/queries";
import type { PolicyVocabulary } from "@/api/schema";
import { useRealm } from "./realm";

/** The names that rules can use. A global policy holds in every organization, so it is offered no slugs. */
export function useVocabulary(): PolicyVocabulary {
  const { global } = useRealm();
  const names = useGet("/api/v1/policies/vocabulary", undefined, useCan()("policies:write")).data;
  // An operator may have no such permission in any organization, and then gets the actions of the lifecycles.
  const lifecycles = useGet("/api/v1/lifecycles").data?.items ?? [];
  const actions =
    names?.actions ??
    lifecycles.flatMap(({ entity_type, transitions }) =>
      ["created", "updated", ...transitions.map(({ name }) => name)].map((event) => `${entity_type}.${event}`),
    );
  return names && !global ? names : { actions, services: [], controls: [], groups: [] };
}

/** The actions, and the patterns that cover several of them. */
export function withPatterns(actions: string[]) {
  const namespaces = actions.map((action) => action.replace(/\..*/, ".*"));
  return [...new Set(["*.deleted", "tool.*", "entity_state.*", ...[...namespaces, ...actions].toSorted()])];
}
