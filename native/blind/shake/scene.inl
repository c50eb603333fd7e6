// The loops of Scene. Rows are whole vectors long, and `begin` and `end` count frequencies.

using Pair = Complex<float>;

// The Laplacian, its inverse and the falloff at the frequencies of a strip.
inline void describeStrip(const AxisTerms<float>& terms, int strip, int columns, Falloff falloff, float* laplacians,
                          float* inverses, float* strengths) {
  const int first = strip * Floats::lanes;
  const size_t count = terms.rows.size() * Floats::lanes;
  float isColumn[Floats::lanes];
  for (int lane = 0; lane < Floats::lanes; ++lane) isColumn[lane] = first + lane < columns ? 1 : 0;
  for (size_t at = 0; at < count; at += Floats::lanes) {
    const Floats zero = Floats::all(0);
    const Floats sum = Floats::load(&terms.columns[first]) + Floats::all(terms.rows[at / Floats::lanes]);
    const Floats laplacian = ifLess(zero, Floats::load(isColumn), sum, Floats::all(1));
    laplacian.store(laplacians + at);
    ifLess(zero, laplacian, Floats::load(isColumn) / laplacian, zero).store(inverses + at);
  }
  for (size_t at = 0; at < count; ++at)
    strengths[at] = rootOf(laplacians[at] + 1e-4F, -falloff.tilt) / (1 + falloff.softness * laplacians[at]);
}

// Counts the borders between directions that lie between each frequency and the level one.
inline void findDirections(const std::vector<float>& rows, int strip, float* directions) {
  float columns[Floats::lanes];
  for (int lane = 0; lane < Floats::lanes; ++lane) columns[lane] = static_cast<float>(strip * Floats::lanes + lane);
  Floats borders[directionCount / 2];
  for (int i = 0; i < directionCount / 2; ++i)
    borders[i] = Floats::load(columns) * Floats::all(static_cast<float>(std::tan((i + 0.5) * pi / directionCount)));
  for (const float row : rows) {
    const Floats step = Floats::all(row < 0 ? -1 : 1);
    Floats direction = Floats::all(directionCount / 2.0F);
    for (const Floats border : borders)
      direction = ifLess(border, Floats::all(std::abs(row)), direction + step, direction);
    direction.store(directions);
    directions += Floats::lanes;
  }
}

// The few directions that a vector of frequencies has.
struct Directions {
  Floats each;
  int first;
  int last;

  DEBLUR_INLINE explicit Directions(const float* values)
      : each(Floats::load(values)),
        first(static_cast<int>(std::min(values[0], values[Floats::lanes - 1]))),
        last(static_cast<int>(std::max(values[0], values[Floats::lanes - 1]))) {}

  // 1 in the lanes that have it, and 0 in the others.
  DEBLUR_INLINE Floats shareOf(int direction) const {
    return max(Floats::all(1) - abs(each - Floats::all(static_cast<float>(direction))), Floats::all(0));
  }
};

inline void scaleByDirection(const float* from, const float* direction, const float* factors, size_t count, float* to) {
  for (size_t at = 0; at < count; at += Floats::lanes) {
    const Directions directions(direction + at);
    Floats factor = Floats::all(0);
    for (int i = directions.first; i <= directions.last; ++i)
      factor = mulAdd(directions.shareOf(i), Floats::all(factors[i % directionCount]), factor);
    (factor * Floats::load(from + at)).store(to + at);
  }
}

// The model at one vector of frequencies.
struct Prediction {
  Pair transfer;
  Pair cartoon;
  Pair residual;
  Floats texture;
  Floats precision;  // one over the residual's variance

  DEBLUR_INLINE Prediction(const SceneSpectra& spectra, size_t at) : transfer(Pair::load(spectra.transfer + 2 * at)) {
    const Floats shape = Floats::load(spectra.shape + at);
    const Floats inverseLaplacian = Floats::load(spectra.inverseLaplacian + at);
    cartoon = Pair::load(spectra.cartoon + 2 * at) * (shape * inverseLaplacian);
    residual = Pair::load(spectra.picture + 2 * at) - transfer * cartoon;
    texture = Floats::all(spectra.texturePower) * shape * shape * inverseLaplacian;
    const Floats counts = inverseLaplacian * Floats::load(spectra.laplacian + at);
    precision = counts / mulAdd(power(transfer), texture, Floats::all(spectra.noisePower));
  }

  DEBLUR_INLINE Floats textureShare() const { return power(transfer) * texture * precision; }

  // Fisher's information about the transfer, enlarged where the texture decides, so that steps do not overshoot.
  DEBLUR_INLINE Floats curvature(float pixels) const {
    const Floats varianceWeight = Floats::all(3 * pixels) * (textureShare() + Floats::all(0.2F));
    return mulAdd(varianceWeight, texture, power(cartoon)) * precision;
  }
};

// The Wiener estimate of the scene, and of the picture. Returns the sum of the shares that the picture decides.
inline double solveForScene(const SceneSpectra& spectra, size_t begin, size_t end, float* scene, float* blurred) {
  const Floats trust = Floats::all(spectra.noisePower / spectra.texturePower);
  Floats decided = Floats::all(0);
  for (size_t at = begin; at < end; at += Floats::lanes) {
    const Pair transfer = Pair::load(spectra.transfer + 2 * at) * Floats::load(spectra.shape + at);
    const Floats scale = Floats::all(1) / mulAdd(trust, Floats::load(spectra.laplacian + at), power(transfer));
    const Pair fromPicture = mulConjugate(Pair::load(spectra.picture + 2 * at), transfer);
    const Pair estimate = mulAdd(Pair::load(spectra.cartoon + 2 * at), trust, fromPicture) * scale;
    estimate.store(scene + 2 * at);
    (estimate * transfer).store(blurred + 2 * at);
    decided = mulAdd(power(transfer), scale, decided);
  }
  return sumOfLanes(decided);
}

inline TextureSums measureTexture(const SceneSpectra& spectra, size_t begin, size_t end) {
  Floats slopes[directionCount] = {};
  Floats curvatures[directionCount] = {};
  Floats weights = Floats::all(0);
  Floats misfits = weights;
  Floats shortfalls = weights;
  for (size_t at = begin; at < end; at += Floats::lanes) {
    const Prediction model(spectra, at);
    const Floats weight = model.textureShare();
    const Floats misfit = weight * power(model.residual) * model.precision;
    const Floats shortfall = mulConjugate(model.residual, model.transfer * model.cartoon).re * model.precision;
    const Floats slope = weight * Floats::all(spectra.knownPixels) - misfit - shortfall;
    const Floats curvature = model.curvature(spectra.pixels) * power(model.transfer);
    const Directions directions(spectra.direction + at);
    for (int i = directions.first; i <= directions.last; ++i) {
      const int own = i % directionCount;
      slopes[own] = mulAdd(directions.shareOf(i), slope, slopes[own]);
      curvatures[own] = mulAdd(directions.shareOf(i), curvature, curvatures[own]);
    }
    weights = weights + weight;
    misfits = misfits + misfit;
    shortfalls = shortfalls + shortfall;
  }
  TextureSums sums{sumOfLanes(weights), sumOfLanes(misfits), sumOfLanes(shortfalls)};
  for (int i = 0; i < directionCount; ++i) {
    sums.slopes[i] = sumOfLanes(slopes[i]);
    sums.curvatures[i] = sumOfLanes(curvatures[i]);
  }
  return sums;
}

// The cost's first two derivatives by the transfer.
inline void differentiateCost(const SceneSpectra& spectra, size_t begin, size_t end, float* slope, float* curvature) {
  for (size_t at = begin; at < end; at += Floats::lanes) {
    const Prediction model(spectra, at);
    const Floats excess = negMulAdd(power(model.residual), model.precision, Floats::all(spectra.knownPixels));
    const Pair pull = model.transfer * (model.texture * excess) - mulConjugate(model.residual, model.cartoon);
    (pull * model.precision).store(slope + 2 * at);
    Pair{model.curvature(spectra.pixels), Floats::all(0)}.store(curvature + 2 * at);
  }
}

// The sum of the cost's terms, each twice a negative log likelihood.
inline double sumCost(const SceneSpectra& spectra, size_t begin, size_t end) {
  double sum = 0;
  for (size_t at = begin; at < end; at += Floats::lanes) {
    const Prediction model(spectra, at);
    float precisions[Floats::lanes];
    model.precision.store(precisions);
    double product = 1;
    for (const float precision : precisions) product *= precision > 0 ? precision : 1;
    sum += sumOfLanes(power(model.residual) * model.precision) / spectra.knownPixels - std::log(product);
  }
  return sum;
}

// Moves the unknown pixels towards their prediction, with momentum.
inline void fillRow(const float* predicted, const float* unknown, const float* floor, float momentum, int width,
                    float* speed, float* picture) {
  for (int x = 0; x < width; x += Floats::lanes) {
    const Floats value = Floats::load(picture + x);
    const Floats step = mulAdd(Floats::load(unknown + x), Floats::load(predicted + x) - value,
                               Floats::all(momentum) * Floats::load(speed + x));
    const Floats next = max(value + step, Floats::load(floor + x));
    (next - value).store(speed + x);
    next.store(picture + x);
  }
}

// evidence = gain·(next − here) − (gain − 1)·cartoon: the scene's gradient, less what the cartoon put into it.
DEBLUR_INLINE Floats evidenceOf(const EvidenceRow& row, const float* next, const float* cartoon, int x) {
  const Floats own = Floats::load(cartoon + x);
  return mulAdd(Floats::all(row.gain), Floats::load(next + x) - Floats::load(row.scene + x) - own, own);
}

// The share of a gradient that is kept: r² / (1 + r²), where r is its power over the threshold.
DEBLUR_INLINE Floats keptShare(Floats x, Floats y, float threshold) {
  const Floats ratio = mulAdd(x, x, y * y) * Floats::all(1 / threshold);
  const Floats one = Floats::all(1);
  return one - one / mulAdd(ratio, ratio, one);
}

inline ShrinkageSums measureShrinkage(EvidenceRow row, const float* unknown, float threshold, int width) {
  const Floats one = Floats::all(1);
  Floats kept = Floats::all(0);
  Floats falls = kept;
  for (int x = 0; x < width; x += Floats::lanes) {
    const Floats share = keptShare(evidenceOf(row, row.scene + 1, row.cartoonX, x),
                                   evidenceOf(row, row.below, row.cartoonY, x), threshold);
    const Floats counted = share * (one - Floats::load(unknown + x));
    kept = kept + counted;
    falls = mulAdd(counted + counted, one - share, falls);
  }
  return {sumOfLanes(kept + falls), sumOfLanes(falls)};
}

// Moves the cartoon by `step` towards the shrunk evidence, less the part that is linear in the evidence.
inline void shrinkRow(EvidenceRow row, float threshold, float derivative, float step, int width, float* cartoonX,
                      float* cartoonY) {
  const Floats keep = Floats::all(1 - step);
  const Floats scale = Floats::all(step / (1 - derivative));
  for (int at = 0; at < width; at += Floats::lanes) {
    const Floats x = evidenceOf(row, row.scene + 1, row.cartoonX, at);
    const Floats y = evidenceOf(row, row.below, row.cartoonY, at);
    const Floats factor = (keptShare(x, y, threshold) - Floats::all(derivative)) * scale;
    mulAdd(factor, x, keep * Floats::load(cartoonX + at)).store(cartoonX + at);
    mulAdd(factor, y, keep * Floats::load(cartoonY + at)).store(cartoonY + at);
  }
}

// ∇ᵀ of the cartoon's gradients. `alongX` starts one column to the left.
inline void divergenceRow(const float* alongX, const float* above, const float* here, int width, float* to) {
  for (int x = 0; x < width; x += Floats::lanes) {
    (Floats::load(alongX + x) - Floats::load(alongX + x + 1) + Floats::load(above + x) - Floats::load(here + x))
        .store(to + x);
  }
}
