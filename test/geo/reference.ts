// Slow and plain ways to the same answers, sharing no code with src/geo.
import geographiclib from 'geographiclib-geodesic';

const earth = geographiclib.Geodesic.WGS84;

export const PARTIES = { home: 'LVA', neighbour: 'RUS' };

/** The least distance to points `stepM` or less apart along the line: at most `stepM / 2` over the true one. */
export function sampledDistanceM(line, { lat, lon }, stepM) {
  const toVerticesM = line.map((vertex) => earth.Inverse(lat, lon, vertex[1], vertex[0]).s12);
  let bestM = Math.min(...toVerticesM);
  for (let i = 1; i < line.length; i++) {
    const path = earth.InverseLine(line[i - 1][1], line[i - 1][0], line[i][1], line[i][0]);
    if (toVerticesM[i] - path.s13 > bestM) continue;
    for (let alongM = stepM; alongM < path.s13; alongM += stepM) {
      const { lat2, lon2 } = path.Position(alongM);
      bestM = Math.min(bestM, earth.Inverse(lat, lon, lat2, lon2).s12);
    }
  }
  return bestM;
}

/** Ray casting in degrees. Its edges are not geodesics, so it holds only some way off them. */
export function isInside(ring, { lat, lon }) {
  let inside = false;
  ring.forEach(([x1, y1], i) => {
    const [x2, y2] = ring[(i + 1) % ring.length];
    if (y1 > lat !== y2 > lat && lon < x1 + ((lat - y1) / (y2 - y1)) * (x2 - x1)) inside = !inside;
  });
  return inside;
}

export function moved([lon, lat], azimuthDeg, distanceM) {
  const { lat2, lon2 } = earth.Direct(lat, lon, azimuthDeg, distanceM);
  return { lat: lat2, lon: lon2 };
}

/** Vertices from text such as `28,56 28.1,56`, longitude first. */
export function vertices(text) {
  return text.split(' ').map((pair) => pair.split(',').map(Number));
}
