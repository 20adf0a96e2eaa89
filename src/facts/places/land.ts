/** TopoJSON. Each arc is a stretch of coast: its first point, and then the steps from there, on a grid. */
export interface Coasts {
  transform: { scale: [number, number]; translate: [number, number] };
  arcs: [number, number][][];
}

/** The North Pole lies at sea, so a point is on land if the way from it to there crosses an odd number of coasts. */
export function isOnLand(lat: number, lon: number, { transform: { scale, translate }, arcs }: Coasts): boolean {
  const [x, y] = [(lon - translate[0]) / scale[0], (lat - translate[1]) / scale[1]];
  const halfAround = 180 / scale[0];
  let isInside = false;
  for (const [[startX, startY] = [0, 0], ...steps] of arcs) {
    let [atX, atY] = [startX, startY];
    for (const [stepX, stepY] of steps) {
      // A step halfway around the world only crosses the date line.
      const passes = atX <= x !== atX + stepX <= x && Math.abs(stepX) < halfAround;
      if (passes && atY + ((x - atX) / stepX) * stepY > y) isInside = !isInside;
      atX += stepX;
      atY += stepY;
    }
  }
  return isInside;
}
