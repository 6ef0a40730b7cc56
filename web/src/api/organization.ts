// Which organization the tab is in. Its slug starts the address, as in /o/acme/projects, so a link opens where it was made.
const lastItem = "cc.organization";

let current: string | undefined;

/** Tells that the address has gained its organization. */
export const addressChanges = new EventTarget();

export const currentOrganization = () => current;

export const slugInAddress = () => /^\/o\/([^/]+)/.exec(location.pathname)?.[1];

export function basePath() {
  const slug = slugInAddress();
  return slug ? `/o/${slug}` : "/";
}

/** For an address that names no organization: the one that this tab was in, or else any tab. */
export const lastOrganization = () => sessionStorage.getItem(lastItem) ?? localStorage.getItem(lastItem);

export function enterOrganization(id: string, slug: string) {
  current = id;
  for (const storage of [sessionStorage, localStorage]) storage.setItem(lastItem, id);
  if (slugInAddress()) return;
  history.replaceState(history.state, "", `/o/${slug}${location.pathname}${location.search}${location.hash}`);
  addressChanges.dispatchEvent(new Event("change"));
}

/** Loading the page anew leaves nothing of the other organization in memory. */
export const switchOrganization = (slug: string) => location.assign(`/o/${slug}/`);
