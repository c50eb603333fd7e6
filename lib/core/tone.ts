// sRGB's curve, for levels that are typical of a picture. Near black they are taken as 0.1, where the curve is not yet straight.

const base = (value: number): number => (Math.max(value, 0.1) + 0.055) / 1.055;

export const srgbLight = (value: number): number => base(value) ** 2.4;

/** The slope of linear light against its sRGB value. */
export const srgbSlope = (value: number): number => (2.4 / 1.055) * base(value) ** 1.4;
