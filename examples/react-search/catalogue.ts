import { run, sleep } from "@espalier/core";

const TREES = [
  ["Almond", "Prunus dulcis"],
  ["Apple", "Malus domestica"],
  ["Apricot", "Prunus armeniaca"],
  ["Blackthorn", "Prunus spinosa"],
  ["Cherry plum", "Prunus cerasifera"],
  ["Crab apple", "Malus sylvestris"],
  ["Fig", "Ficus carica"],
  ["Hazel", "Corylus avellana"],
  ["Lemon", "Citrus limon"],
  ["Loquat", "Eriobotrya japonica"],
  ["Medlar", "Mespilus germanica"],
  ["Mulberry", "Morus nigra"],
  ["Olive", "Olea europaea"],
  ["Peach", "Prunus persica"],
  ["Pear", "Pyrus communis"],
  ["Persimmon", "Diospyros kaki"],
  ["Plum", "Prunus domestica"],
  ["Pomegranate", "Punica granatum"],
  ["Quince", "Cydonia oblonga"],
  ["Sour cherry", "Prunus cerasus"],
  ["Sweet cherry", "Prunus avium"],
  ["Walnut", "Juglans regia"],
].map(([name, species]) => ({ name, species }));

/** The server's side. Short queries are slow on purpose, so that answers come out of order. */
export async function catalogue(request: Request): Promise<Response> {
  const { pathname, searchParams } = new URL(request.url);
  if (pathname === "/count") return Response.json(TREES.length);
  if (pathname !== "/search") return new Response("Not found", { status: 404 });

  const query = (searchParams.get("q") ?? "").toLowerCase();
  await run(() => sleep(query ? 900 / query.length : 0));
  if (query === "blight") return new Response("Unavailable", { status: 503 });
  return Response.json(
    TREES.filter(({ name, species }) =>
      `${name} ${species}`.toLowerCase().includes(query)
    ),
  );
}
