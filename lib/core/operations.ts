// Written by scripts/bindings.mts from the prototypes marked DEBLUR_OPERATION. Change those, and build.
import type { Pixels, Plane, Samples } from './samples.js';

/** An array that the operation borrows to read, and one that it writes. Any other is copied. */
type Read<T> = T;
type Written<T> = T;

export interface KernelField { data: Read<Float64Array>; width: number; height: number; columns: number; rows: number; slices?: number; layerAt?: Float64Array }
export interface FrameBlur { field: KernelField; weights: Float32Array }
export interface Tone { gamma: number; contrast: number }
export interface Picture { image: Read<Pixels>; mask?: Read<Pixels>; unit: number; clip: number; tone: Tone; slices?: number }
export interface CellMap { values: Read<Plane<Float32Array>>; spacing: number }
export interface WarpedFrame { picture: Picture; scale: number; homography: Float64Array; flowX?: CellMap; flowY?: CellMap; trust?: CellMap; gains: Float32Array; count: number }
export interface CoaddSettings { widening: number; white: number; weakest: number }
export interface BlurPair { reference: KernelField; frame: KernelField }
export interface CompareSettings { cell: number; stiffness: number; overUsual: number; leastShift: number; levelShare: number; closing: number }
export interface Comparison { flowX: Plane<Float32Array>; flowY: Plane<Float32Array>; sharpness: Plane<Float32Array> }
export interface Rect { left: number; top: number; width: number; height: number }
export interface Moved { boxes: Rect[]; share: number }
export interface NodeGrid { area: Rect; columns: number; rows: number; windowSide: number; first: number }
export interface Ramp { first: number; last: number }
export interface JointCourse { rounds: number; band: Ramp }
export interface KernelPrior { sparsity: number; modelSparsity: number; floor: number; neighbours: number; smoothness: number; leastSmoothness: number; poseSparsity: number }
export interface JointSettings { first: JointCourse; later: JointCourse; startingSpread: number; descentSteps: number; momentum: number; softness: number; adaptsFrom: number; modelError: number; pull: number; prior: KernelPrior }
export interface FrameKernels { taps: Plane<Float64Array>; weights: Float32Array }
export interface BurstKernels { frames: FrameKernels[]; information: Float32Array; noises: Float32Array; misfits: Float32Array; noiseShares: Float32Array }
export interface Placement { homography: Float64Array; likeness: number; overlap: number }
export interface SeeingSettings { spreads: Float64Array; edgeShare: number; leastCore: number }
export interface Depth { front: number; slices: number }
export interface Window { area: Rect; frameWidth: number; frameHeight: number; wraps: boolean; depth: Depth; frameSlices: number }
export interface FieldSource { grey: Read<Plane<Float32Array>>; valid: Read<Plane<Float32Array>>; window: Window; gain: number; noise: number }
export type Gauge = 'sum' | 'centre' | 'free';
export interface MatrixModel { psfSize: number; frames: Read<Plane<Float64Array>>; images: Written<Plane<Float64Array>>; psfs: Written<Plane<Float64Array>>; support: Read<Plane<Uint8Array>>; low: number; high: number; gauge: Gauge }
export type BlurFamily = 'none' | 'motion' | 'defocus' | 'gaussian';
export interface BlurGuess { model: BlurFamily; size: number; angle: number }
export interface SpectrumPrior { falloff: number; softness: number; lensRadius: number; slope: number; bend: number; anisotropy: number; twist: number; noiseSlope: number; blocks: number; tail: number; fill: number; fillWeight: number; fullWeightBelow: number }
export interface FitSettings { prior: SpectrumPrior; sectors: number; steps: number; rivalCost: number }
export interface BlurFit { blur: BlurGuess; fill: number; cost: number }
export interface Lens { frame: Rect; perspective: number }
export interface Pose { x: number; y: number; roll: number; weight: number }
export interface Path { poses: Pose[]; lens: Lens; spacing: number; rollSpacing: number }
export interface Luminance { grey: Read<Plane<Float32Array>>; valid: Read<Plane<Float32Array>>; visible: Read<Plane<Float32Array>>; noise: number }
export interface Falloff { tilt: number; softness: number }
export interface SceneSettings { annealing: Ramp; edgeShare: Ramp; textureDiscount: Ramp; falloff: Falloff }
export interface PointSettings { steps: number; sparsity: Ramp; exponent: Ramp }
export interface RefineSettings { settlingRounds: number; rounds: number; descentSteps: number; prior: KernelPrior; scene?: SceneSettings; points?: PointSettings }
export interface WindowFit { gains: Float32Array; cost: number }
export interface RefinedKernel { kernel: Plane<Float64Array>; fits: WindowFit[] }
export interface Trajectory { poses: Pose[]; lens: Lens; softness: number }
export type Domain = 'real' | 'complex';
export type Direction = 'forward' | 'inverse';
export interface Sampler { spacing: number; reach: number; runningIntegral: Float64Array; equalizer: Float64Array }
export type Boundary = 'unknown' | 'reflect' | 'periodic' | 'zero';
export interface Margin { width: number; height: number; slices: number }
export interface Tile { keep: Rect; area: Rect; keepDepth: Depth; depth: Depth }
export interface Tiles { list: Tile[]; atOnce: number }
export interface Problem { picture: Picture; field: KernelField; gain: number; boundary: Boundary; ceiling: number; typicalLight: number; margin: Margin; tiles: Tiles }
export interface Restoration { problem: Problem; restored: Read<Pixels>; encoding: Tone }
export type LayerKind = 'convolution' | 'down' | 'up';
export interface LayerWeights { kind: LayerKind; weights: Read<Float32Array>; biases: Read<Float32Array> }
export interface Tolerance { damping: number; outlier: number; factor: number; floor: number }
export interface KernelShape { x: number; y: number; spread: number; reach: number }
export interface Roughnesses { edges: number; variation: number; power: number; ripple: number }
export interface Trial { data: Roughnesses; scene: Roughnesses; misfit: number; change: number; undershoot: number; overshoot: number }
export interface PriorStep { tvWeight: number; tvThreshold: number; patchPenalty: number; momentum: number; noiseFactor: number; totalFactor: number; groupFactor: number; tvRelaxation: number }
export interface Schedule { rough: PriorStep[]; steps: PriorStep[]; isLumaAlone: boolean }
export interface Faults { hotPixels: number; droppedSlices: number[] }
export interface Restraints { haloShare: number; tiedColour: boolean }
export interface LucySettings { accelerate: boolean; smoothing: number; background: number; pedestal: number; flatStart: number; leastSeen: number; darkestStart?: number; knee?: number; sparsity?: number }
export interface WienerFilter { noiseToSignal: Float64Array; cutoff: number }
export interface SkySettings { accelerate: boolean; variation: number; strength: number; leastNoise: number; noise?: number; background?: number }
export interface PenalisedSettings { background: number; pedestal: number; roughness: number; depthShare: number; sieve: number }
export interface Box { area: Rect; depth: Depth }
export interface Band { ratio: number; frequency: number; logPower: number; count: number }
export interface Workspace { used: number; cached: number }
export interface Circle { x: number; y: number; radius: number }
export interface Floor { lowest: number; tenth: number; noise: number; noiseless: number }
export interface Levels { lowest: number; median: number }
export interface Pile { at: number; under: number }
export interface Triple { x: number; y: number; z: number }
export interface PointSource { at: Triple; height: number; isModel: boolean }
export interface PointFitSettings { width: Triple; reach: Triple; noise: number; rounds: number; steps: number }
export interface StampFit { misfit: number; unevenness: number }
export interface PointFit { taps: Plane<Float64Array>; points: PointSource[]; fits: StampFit[] }
export interface Spot { at: Triple; width: Triple; height: number; isWhole: boolean; isFlat: boolean }
export interface Statistics { unit: number; mean: number; deviation: number }
export interface Gaps { any: boolean; differByChannel: boolean; anyNonFinite: boolean }
export interface NoiseReadings { fine: number; coarse: number; jpegStep: number; wasJpeg: boolean }
export interface Detail { skewness: number; share: number }
export interface Roughness { laplacian: number; variance: number }

export interface Operations {
  coaddedPsf(args: { blurs: FrameBlur[] }): Plane<Float64Array>;
  coaddFrames(args: { frames: WarpedFrame[]; blurs: FrameBlur[]; psf: Read<Plane<Float64Array>>; settings: CoaddSettings; coadded: Written<Pixels> }): void;
  compareFrames(args: { reference: WarpedFrame; frame: WarpedFrame; blurs?: BlurPair; settings: CompareSettings; trust: Written<Plane<Float32Array>> }): Comparison;
  findMoved(args: { frames: WarpedFrame[]; least: number; gap: number; kept: Written<Plane<Uint8Array>> }): Moved;
  fuseFrames(args: { frames: WarpedFrame[]; fused: Written<Pixels> }): void;
  fitKernels(args: { frames: WarpedFrame[]; grid: NodeGrid; reach: number; settings: JointSettings }): BurstKernels;
  placeFrame(args: { reference: WarpedFrame; frame: WarpedFrame; box: Rect; margin: number }): Placement;
  matchExposure(args: { reference: WarpedFrame; frame: WarpedFrame; box: Rect }): Float32Array;
  fitSeeing(args: { picture: Picture; region: Rect; psf: Read<Plane<Float64Array>>; settings: SeeingSettings }): Plane<Float64Array>;
  stackFrame(args: { frame: WarpedFrame; share: CellMap; sums: Written<Pixels> }): void;
  finishStack(args: { like: Picture; least: number; sums: Written<Pixels> }): void;
  warpFrame(args: { frame: WarpedFrame; aligned: Written<Pixels> }): void;
  copyColours(args: { from: Read<Pixels>; to: Written<Pixels> }): void;
  shrinkPicture(args: { picture: Picture; scale: number; small: Written<Pixels> }): void;
  ayersDainty(args: { image: Read<Pixels>; unit: number; support: Read<Plane<Uint8Array>>; rounds: number; psf: Written<Plane<Float64Array>>; result: Written<Pixels> }): Float64Array;
  refineField(args: { sources: FieldSource[]; kernels: Read<Plane<Float64Array>>[]; columns: number; rounds: number }): Plane<Float64Array>[];
  calibrateField(args: { sources: FieldSource[]; sharp: Read<Plane<Float32Array>>[]; columns: number; rows: number; size: number; unitSum: boolean }): Plane<Float64Array>[];
  stackColours(args: { images: Read<Pixels>[]; unit: number; rows: Written<Plane<Float64Array>> }): void;
  unstackColours(args: { rows: Read<Plane<Float64Array>>; unit: number; images: Written<Pixels>[] }): void;
  readSupport(args: { image: Read<Pixels>; support: Written<Plane<Uint8Array>> }): number;
  setPsfs(args: { model: MatrixModel; psf: Read<Plane<Float64Array>> }): void;
  setImages(args: { model: MatrixModel; from: Read<Plane<Float64Array>>; scale: number; twoLevel: boolean }): void;
  shareChanged(args: { model: MatrixModel; others: Read<Plane<Float64Array>> }): number;
  fixGauge(args: { model: MatrixModel }): number;
  fitImages(args: { model: MatrixModel; binaryPenalty: number; steps: number }): number;
  fitPsfs(args: { model: MatrixModel; smoothness: number; steps: number }): void;
  psfsFromSubspace(args: { model: MatrixModel; basis: Read<Plane<Float64Array>> }): void;
  pseudoInverseRound(args: { model: MatrixModel }): void;
  drownArtefacts(args: { power: Read<Plane<Float32Array>> }): Plane<Float32Array>;
  fitSpectrum(args: { power: Read<Plane<Float32Array>>; starts: BlurGuess[]; settings: FitSettings; ripple?: Written<Plane<Float32Array>> }): BlurFit[];
  findStripes(args: { ripple: Read<Plane<Float32Array>>; longest: number; count: number }): BlurGuess[];
  logSpectrum(args: { power: Read<Plane<Float32Array>>; floor?: number }): Plane<Float32Array>;
  directionScores(args: { spectrum: Read<Plane<Float32Array>>; width: number }): Float64Array;
  matchStripes(args: { spectrum: Read<Plane<Float32Array>>; angles: Float64Array; shortest: number; longest: number }): BlurGuess;
  templateMerits(args: { size: number; shortest: number; falloff: number; deviation: number; lengths: Float64Array; count: number }): Float64Array[];
  pathOfKernel(args: { kernel: Read<Plane<Float64Array>>; lens: Lens }): Path;
  tracePath(args: { path: Path; columns: number; rows: number }): Plane<Float64Array>[];
  topHat(args: { grey: Read<Plane<Float32Array>>; reach: number; dark: boolean; result: Written<Plane<Float32Array>> }): void;
  refineKernel(args: { picture: Luminance; windows: Rect[]; settings: RefineSettings; start: Read<Plane<Float64Array>>; fits: WindowFit[] }): RefinedKernel;
  refinePath(args: { picture: Luminance; windows: Rect[]; settings: RefineSettings; start: Path; factor: number }): Path;
  refineTrajectory(args: { picture: Luminance; windows: Rect[]; settings: RefineSettings; start: Trajectory; factor: number }): Trajectory;
  threadPath(args: { path: Path }): Trajectory;
  traceTrajectory(args: { trajectory: Trajectory; columns: number; rows: number; zoom: number }): Plane<Float64Array>[];
  transform(args: { domain: Domain; direction: Direction; batch: number; slices: number; rows: number; columns: number; input: Read<Samples>; output: Written<Samples> }): void;
  downsample(args: { from: Read<Pixels>; sampler: Sampler; fullAlpha: number; white: number; to: Written<Pixels> }): void;
  filterSeparable(args: { image: Read<Pixels>; taps: Float64Array; boundary: Boundary; white: number; result: Written<Pixels> }): void;
  readClues(args: { restoration: Restoration; focus: number; clues: Written<Plane<Uint8Array>> }): void;
  runFinisher(args: { restoration: Restoration; layers: LayerWeights[]; conditions: Float32Array; clues: Read<Plane<Uint8Array>>; tiles: Tiles; finished: Written<Pixels> }): void;
  holdToCapture(args: { restoration: Restoration; finished: Read<Pixels>; tolerance: Tolerance; result: Written<Pixels> }): void;
  copySamples(args: { from: Read<Samples>; to: Written<Samples> }): number;
  blend(args: { original: Read<Pixels>; share: number; result: Written<Pixels> }): void;
  keepPixels(args: { original: Read<Pixels>; kept: Read<Plane<Uint8Array>>; result: Written<Pixels> }): void;
  copyChannel(args: { from: Read<Pixels>; fromChannel: number; to: Written<Pixels>; toChannel: number }): void;
  cropImage(args: { from: Read<Pixels>; left: number; top: number; to: Written<Pixels> }): void;
  pasteImage(args: { part: Read<Pixels>; left: number; top: number; feather: number; to: Written<Pixels> }): void;
  keepAlpha(args: { image: Read<Pixels>; result: Written<Pixels> }): void;
  shrinkPlane(args: { from: Read<Plane<Float32Array>>; factor: number; to: Written<Plane<Float32Array>> }): void;
  toLight(args: { tone: Tone; plane: Written<Plane<Float32Array>> }): void;
  measureKernel(args: { kernel: Read<Plane<Float64Array>> }): KernelShape;
  cropKernel(args: { kernel: Read<Plane<Float64Array>>; x: number; y: number; reachX: number; reachY: number }): Plane<Float64Array>;
  centreKernel(args: { kernel: Read<Plane<Float64Array>> }): Plane<Float64Array>;
  resizeKernel(args: { kernel: Read<Plane<Float64Array>>; factor: number }): Plane<Float64Array>;
  trimKernel(args: { kernel: Read<Plane<Float64Array>>; margin: number; mostReach: number }): Plane<Float64Array>;
  smoothWings(args: { kernel: Written<Plane<Float64Array>>; slices: number; noise: number }): void;
  compareKernels(args: { first: Read<Plane<Float64Array>>; second: Read<Plane<Float64Array>> }): number;
  svd(args: { matrix: Read<Plane<Float64Array>>; u: Written<Plane<Float64Array>>; vt: Written<Plane<Float64Array>> }): Float64Array;
  pseudoInverse(args: { matrix: Read<Plane<Float64Array>>; tolerance: number; inverse: Written<Plane<Float64Array>> }): void;
  kernelAt(args: { field: KernelField; x: number; y: number; frameWidth: number; frameHeight: number }): Plane<Float64Array>;
  transferPower(args: { kernel: Read<Plane<Float64Array>>; size: number }): Plane<Float64Array>;
  tryByLucy(args: { problem: Problem; region: Rect; trusted: Read<Plane<Float32Array>>; scale: number }): Trial;
  tryByAdmm(args: { problem: Problem; schedule: Schedule; lampNoise: number; region: Rect; trusted: Read<Plane<Float32Array>>; scale: number }): Trial;
  findFaults(args: { picture: Picture; field: KernelField; known: Written<Plane<Uint8Array>> }): Faults;
  likenPeaks(args: { picture: Picture; region: Rect; kernel: Read<Plane<Float64Array>>; reach: number; most: number }): Float64Array;
  convolve(args: { picture: Picture; field: KernelField; boundary: Boundary; tiles: Tiles; result: Written<Pixels> }): void;
  restoreByAdmm(args: { problem: Problem; schedule: Schedule; lampNoise?: number; restraints: Restraints; result: Written<Pixels> }): void;
  readWithoutGlare(args: { problem: Problem; region: Rect; lampNoise: number }): Plane<Float32Array>;
  findMarks(args: { problem: Problem; least: number; faintest: number; kept: Written<Plane<Uint8Array>>; trusted: Written<Plane<Uint8Array>> }): boolean;
  restoreByLucy(args: { problem: Problem; settings: LucySettings; steps: number; result: Written<Pixels> }): void;
  countLucySteps(args: { problem: Problem; settings: LucySettings; probe: Rect; noise: number; mostSteps: number }): number;
  periodicWiener(args: { problem: Problem; filter: WienerFilter; result: Written<Pixels> }): void;
  wiener(args: { problem: Problem; filter: WienerFilter; result: Written<Pixels> }): void;
  solveDirect(args: { picture: Picture; field: KernelField; boundary: Boundary; result: Written<Pixels> }): boolean;
  directAmplification(args: { field: KernelField; width: number; height: number; boundary: Boundary }): number;
  windowedTransfer(args: { kernels: Read<Plane<Float64Array>>[]; size: number }): Plane<Float32Array>;
  fitNoise(args: { power: Read<Plane<Float32Array>>; transfer: Read<Plane<Float32Array>>; lowest: number; highest: number; variances: Float64Array }): Float64Array;
  restoreSky(args: { problem: Problem; settings: SkySettings; steps: number; result: Written<Pixels> }): void;
  restoreStack(args: { problem: Problem; settings: PenalisedSettings; steps: number; result: Written<Pixels> }): void;
  bandsOfStack(args: { problem: Problem; probe: Box; depthShare: number }): Band[];
  misfitOfStack(args: { problem: Problem; settings: PenalisedSettings; probe: Box; steps: number }): number;
  measureWorkspace(args: { emptyCache: boolean }): Workspace;
  limitWorkspace(args: { most: number; mostCached: number }): void;
  findContent(args: { picture: Picture }): Rect;
  findRoundFrame(args: { picture: Picture }): Circle;
  maskRoundFrame(args: { picture: Picture; circle: Circle; kept: Written<Plane<Uint8Array>>; trusted: Written<Plane<Uint8Array>> }): void;
  measureFloor(args: { picture: Picture }): Floor;
  measureLevels(args: { picture: Picture }): Levels;
  emptyShare(args: { picture: Picture; region: Rect; reach: number; tolerance: number }): number;
  measureVariation(args: { picture: Picture; box: Box }): number;
  findBusiestBox(args: { picture: Picture; side: number; slices: number }): Box;
  measurePile(args: { image: Read<Pixels>; level: number; band: number }): Pile;
  fitPoints(args: { picture: Picture; points: PointSource[]; settings: PointFitSettings }): PointFit;
  measureSteepness(args: { picture: Picture; region: Rect }): Float64Array;
  findSpots(args: { picture: Picture; least: number; most: number }): Spot[];
  measureStatistics(args: { image: Read<Pixels> }): Statistics;
  anyHidden(args: { picture: Picture }): boolean;
  fillHidden(args: { picture: Picture; filled: Written<Pixels> }): void;
  takeOutMissing(args: { image: Written<Pixels>; level?: number; mask?: Read<Pixels>; channels: Written<Plane<Uint8Array>>; known: Written<Plane<Uint8Array>> }): Gaps;
  putBackMissing(args: { image: Written<Pixels>; level?: number; channels: Read<Plane<Uint8Array>> }): void;
  readNoise(args: { picture: Picture }): NoiseReadings;
  readLuminance(args: { picture: Picture; left: number; top: number; step: number; grey: Written<Plane<Float32Array>>; valid: Written<Plane<Float32Array>> }): void;
  readLuma(args: { picture: Picture; left: number; top: number; grey: Written<Plane<Float32Array>> }): void;
  readVisible(args: { picture: Picture; left: number; top: number; visible: Written<Plane<Float32Array>> }): void;
  findWindow(args: { grey: Read<Plane<Float32Array>>; valid: Read<Plane<Float32Array>>; within: Rect; width: number; height: number }): Rect;
  measureDetail(args: { grey: Read<Plane<Float32Array>>; reach: number }): Detail;
  hideSharpest(args: { grey: Read<Plane<Float32Array>>; least: number; valid: Written<Plane<Float32Array>>; visible: Written<Plane<Float32Array>> }): number;
  measureRoughness(args: { grey: Read<Plane<Float32Array>> }): Roughness;
  powerSpectrum(args: { picture: Picture; region: Rect; size: number; mostTiles: number }): Plane<Float32Array>;
  ringMeans(args: { power: Read<Plane<Float32Array>>; count: number }): Float64Array;
}
