// The misfit of a model spectrum, scene · transfer + noise, and its derivatives, over the bins of one cell.

// exp(−x) for x ≥ 0, as a Padé form squared five times: within 1e-5 of the truth.
DEBLUR_INLINE Floats decay(Floats x) {
  const Floats small = min(x, Floats::all(30)) * Floats::all(1.0F / 32);
  const Floats even = mulAdd(small * small, Floats::all(1.0F / 12), Floats::all(1));
  const Floats odd = small * Floats::all(0.5F);
  Floats value = (even - odd) / (even + odd);
  DEBLUR_UNROLL
  for (int i = 0; i < 5; ++i) value = value * value;
  return value;
}

// log(1 + x) for x in [0, 1], by the series of artanh.
DEBLUR_INLINE Floats logOnePlus(Floats x) {
  const Floats z = x / (x + Floats::all(2));
  const Floats square = z * z;
  Floats sum = mulAdd(square, Floats::all(2.0F / 9), Floats::all(2.0F / 7));
  sum = mulAdd(square, sum, Floats::all(2.0F / 5));
  sum = mulAdd(square, sum, Floats::all(2.0F / 3));
  return z * mulAdd(square, sum, Floats::all(2));
}

// log(exp(a) + exp(b)), and the share of it that is a's.
DEBLUR_INLINE Floats addLogs(Floats a, Floats b, Floats& share) {
  const Floats ratio = decay(abs(a - b));
  share = ifLess(a, b, ratio, Floats::all(1)) / (Floats::all(1) + ratio);
  return max(a, b) + logOnePlus(ratio);
}

// Reads the transfer of each bin from the table, and its derivatives by the blur's log size, angle and log fill.
inline void lookUpTransfer(const PolarBins& bins, const PolarBins::Cell& cell, const CellModel& model, float* value,
                           float* bySize, float* byAngle, float* byFill) {
  const auto steps = static_cast<float>(stepsPerBin * bins.tile);
  const float alongX = model.alongX * steps;
  const float alongY = model.alongY * steps;
  const float* table = model.transfer->logPower.data();
  const float* fillTable = model.transfer->byLogFill.data();
  const float* xs = &bins.x[cell.begin];
  const float* ys = &bins.y[cell.begin];
  const float* radii = &bins.radius[cell.begin];
  const bool directed = model.directed;
  for (int i = 0; i < cell.count; ++i) {
    const float along = directed ? xs[i] * alongX + ys[i] * alongY : radii[i] * steps;
    const float position = std::abs(along);
    const int index = static_cast<int>(position);
    const float slope = table[index + 1] - table[index];
    value[i] = table[index] + slope * (position - static_cast<float>(index));
    bySize[i] = slope * position;
    byFill[i] = (fillTable[index] + fillTable[index + 1]) / 2;
    byAngle[i] = directed ? std::copysign(1.0F, along) * slope * (ys[i] * alongX - xs[i] * alongY) : 0;
  }
}

template <int row>
DEBLUR_INLINE void multiplyColumns(const float* columns, int count, CellSums& sums) {
  Floats products[row + 1];
  DEBLUR_UNROLL
  for (int other = 0; other <= row; ++other) products[other] = Floats::all(0);
  for (int i = 0; i < count; i += Floats::lanes) {
    const Floats own = Floats::load(columns + ptrdiff_t{row} * count + i);
    DEBLUR_UNROLL
    for (int other = 0; other <= row; ++other) {
      products[other] = mulAdd(own, Floats::load(columns + static_cast<ptrdiff_t>(other) * count + i), products[other]);
    }
  }
  DEBLUR_UNROLL
  for (int other = 0; other <= row; ++other) sums.products[row][other] = sumOfLanes(products[other]);
  if constexpr (row > 0) multiplyColumns<row - 1>(columns, count, sums);
}

// With r the ratio of the power to the model and ν the tail, a bin costs (ν + 1)·log((ν + r) / (ν + 1)) − log r. That
// is Whittle's likelihood for large ν; a small one forgives the spikes of textures. Its slope over log r is the weight
// of iteratively reweighted least squares. `scratch` holds term::count values for each bin. If `ripple` is given, it
// gets each bin's robust residual, weighted by the share of the power there that is not noise.
inline void sumCell(const PolarBins& bins, const PolarBins::Cell& cell, const CellModel& model, float* scratch,
                    CellSums& sums, float* ripple) {
  const auto column = [&](int which) { return scratch + static_cast<ptrdiff_t>(which) * cell.count; };
  lookUpTransfer(bins, cell, model, column(term::residual), column(term::logSize), column(term::angle),
                 column(term::logFill));
  const Floats one = Floats::all(1);
  const Floats tailPlusOne = Floats::all(model.tail + 1);
  const Floats logTail = Floats::all(std::log(model.tail));
  const Floats logTailPlusOne = Floats::all(std::log(model.tail + 1));
  const Floats weightAtZero = Floats::all(model.tail / (model.tail + 1));
  Floats cost = Floats::all(0);
  for (int i = 0; i < cell.count; i += Floats::lanes) {
    const int bin = cell.begin + i;
    const Floats outer = Floats::load(&bins.outward[bin]);
    const Floats inner = one - outer;
    const Floats next = Floats::load(&bins.around[bin]);
    const Floats nearAxis = Floats::load(&bins.nearAxis[bin]);
    const Floats shapes[term::logSize] = {
        inner * (one - next), inner * next,     outer * (one - next),         outer * next, inner, outer,
        inner * nearAxis,     outer * nearAxis, Floats::load(&bins.comb[bin])};
    Floats signal = Floats::load(model.expected + bin) + Floats::load(column(term::residual) + i);
    Floats noise = Floats::all(0);
    DEBLUR_UNROLL
    for (int k = 0; k < term::noiseInner; ++k) signal = mulAdd(shapes[k], Floats::all(model.values[k]), signal);
    DEBLUR_UNROLL
    for (int k = term::noiseInner; k < term::logSize; ++k)
      noise = mulAdd(shapes[k], Floats::all(model.values[k]), noise);

    Floats signalShare;
    Floats excess;
    const Floats residual = Floats::load(&bins.logPower[bin]) - addLogs(signal, noise, signalShare);
    const Floats weight = Floats::load(&bins.weight[bin]);
    cost = mulAdd(weight, tailPlusOne * (addLogs(residual, logTail, excess) - logTailPlusOne) - residual, cost);
    const Floats slope = tailPlusOne * excess - one;
    const Floats tiny = Floats::all(0.01F);
    const Floats stiffness = ifLess(abs(residual), tiny, weightAtZero, abs(slope) / max(abs(residual), tiny));
    const Floats root = sqrt(weight * stiffness);
    const Floats ofSignal = root * signalShare;
    DEBLUR_UNROLL
    for (int k = 0; k < term::logSize; ++k) {
      (shapes[k] * (k < term::noiseInner ? ofSignal : root - ofSignal)).store(column(k) + i);
    }
    for (int k = term::logSize; k < term::residual; ++k) (Floats::load(column(k) + i) * ofSignal).store(column(k) + i);
    (root * residual).store(column(term::residual) + i);
    if (ripple != nullptr) (weight * slope * signalShare).store(ripple + bin);
  }
  sums.cost = sumOfLanes(cost);
  multiplyColumns<term::residual>(scratch, cell.count, sums);
}
