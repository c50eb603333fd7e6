/** What is expected of a sharp scene's log spectrum and of noise. A stiffer scene leaves more for blur to explain. */
export const usualPrior = {
  /** The scene's power falls as frequency to this power. */
  falloff: 2.3,
  /** The sigma, in pixels, that lens and sensor give even a sharp picture. A blur is what comes on top of it. */
  softness: 0.45,
  /** The radius of a defocus that is known to lie under the blur. */
  lensRadius: 0,
  /** The penalties on another slope, and on a slope that changes. They are all that tells a Gaussian from the scene. */
  slope: 4,
  bend: 6,
  /** The penalties on a level, and on a slope, that depend on direction. */
  anisotropy: 0.1,
  twist: 0.3,
  /** The penalty on noise that is not white. A camera's is not, but too free a noise explains everything. */
  noiseSlope: 0.3,
  /** The penalty on the marks of JPEG's blocks in the noise. */
  blocks: 10,
  /** Lower forgives more of the spikes that textures put in a spectrum, and learns less from each bin. */
  tail: 3,
  /** How full a blur's zeros usually are, and the penalty on other fills. Full zeros suit real cameras, and any ridge. */
  fill: 0.1,
  fillWeight: 2,
  /** Bins count for less past this frequency, where they are many and mostly noise. */
  fullWeightBelow: 0.1,
};

export type Prior = typeof usualPrior;

/** A scene so free that only the zeros place a blur, and neither a lens nor a texture can pull it aside. */
export const loosened = (prior: Prior): Prior => ({
  ...prior,
  slope: 0.05,
  bend: 0.01,
  anisotropy: 0.001,
  twist: 0.001,
});
