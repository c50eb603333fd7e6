// As many members of a batch as leave registers for two vectors of weights.
constexpr int membersAtOnce = Floats::lanes == channelGroup ? 12 : 6;

// Some vectors of outputs for `membersAtOnce` members.
template <int Vectors>
DEBLUR_INLINE void multiplyBlock(const float* from, const float* weights, int inputs, int outputs, float* to) {
  constexpr int groupStep = batchSize * channelGroup;
  Floats sums[membersAtOnce][Vectors];
  DEBLUR_UNROLL
  for (int member = 0; member < membersAtOnce; ++member) {
    for (int v = 0; v < Vectors; ++v) sums[member][v] = Floats::all(0);
  }
  for (int group = 0; group < inputs; group += channelGroup, from += groupStep) {
    for (int input = 0; input < channelGroup; ++input, weights += outputs) {
      Floats row[Vectors];
      for (int v = 0; v < Vectors; ++v) row[v] = Floats::load(weights + v * Floats::lanes);
      DEBLUR_UNROLL
      for (int member = 0; member < membersAtOnce; ++member) {
        const Floats value = Floats::all(from[member * channelGroup + input]);
        for (int v = 0; v < Vectors; ++v) sums[member][v] = mulAdd(value, row[v], sums[member][v]);
      }
    }
  }
  constexpr int vectorStep = Floats::lanes == channelGroup ? groupStep : Floats::lanes;
  DEBLUR_UNROLL
  for (int member = 0; member < membersAtOnce; ++member) {
    for (int v = 0; v < Vectors; ++v) sums[member][v].store(to + member * channelGroup + v * vectorStep);
  }
}

// One term of a whole batch, by that term's matrix.
inline void multiply(const Layer& layer, int term, Batch& from, Batch& to) {
  const float* matrix = &layer.matrices[static_cast<size_t>(term) * layer.inputs * layer.outputs];
  for (int output = 0; output < layer.outputs; output += 2 * Floats::lanes) {
    for (int member = 0; member < batchSize; member += membersAtOnce) {
      const float* values = from.at(member, 0) + term * from.termStep;
      float* sums = to.at(member, output) + term * to.termStep;
      if (output + Floats::lanes < layer.outputs)
        multiplyBlock<2>(values, matrix + output, layer.inputs, layer.outputs, sums);
      else
        multiplyBlock<1>(values, matrix + output, layer.inputs, layer.outputs, sums);
    }
  }
}

DEBLUR_INLINE void deliver(Floats sum, Delivery delivery, float* to) {
  if (delivery == Delivery::rectified) sum = max(sum, Floats::all(leak) * sum);
  if (delivery == Delivery::added) sum = sum + Floats::load(to);
  sum.store(to);
}

// Six values in a line become the factors of the taps at the six points.
DEBLUR_INLINE void toPoints(Floats (&line)[inSide]) {
  const Floats two = Floats::all(2);
  const Floats four = Floats::all(4);
  const Floats five = Floats::all(5);
  const Floats evenAtOne = negMulAdd(four, line[2], line[4]);
  const Floats oddAtOne = negMulAdd(four, line[1], line[3]);
  const Floats evenAtTwo = line[4] - line[2];
  const Floats oddAtTwo = line[3] - line[1];
  line[0] = mulAdd(four, line[0], negMulAdd(five, line[2], line[4]));
  line[5] = mulAdd(four, line[1], negMulAdd(five, line[3], line[5]));
  line[1] = evenAtOne + oddAtOne;
  line[2] = evenAtOne - oddAtOne;
  line[3] = mulAdd(two, oddAtTwo, evenAtTwo);
  line[4] = negMulAdd(two, oddAtTwo, evenAtTwo);
}

// And the six products become four sums, in the first places.
DEBLUR_INLINE void fromPoints(Floats (&line)[inSide]) {
  const Floats evenAtOne = line[1] + line[2];
  const Floats oddAtOne = line[1] - line[2];
  const Floats evenAtTwo = line[3] + line[4];
  const Floats oddAtTwo = line[3] - line[4];
  line[0] = line[0] + evenAtOne + evenAtTwo;
  line[1] = mulAdd(Floats::all(2), oddAtTwo, oddAtOne);
  line[2] = mulAdd(Floats::all(4), evenAtTwo, evenAtOne);
  line[3] = mulAdd(Floats::all(8), oddAtTwo, oddAtOne) + line[5];
}

// Reads the square around the 4 × 4 pixels at (left, top). `zeros` is a pixel past the frame.
inline void readSquare(const Tensor& from, int left, int top, const float* zeros, Batch& batch, int member) {
  const float* pixels[inSide][inSide];
  for (int y = top - 1; y <= top + outSide; ++y) {
    for (int x = left - 1; x <= left + outSide; ++x) {
      const bool isInside = x >= 0 && y >= 0 && x < from.width && y < from.height;
      pixels[y - top + 1][x - left + 1] = isInside ? from.at(x, y) : zeros;
    }
  }
  const ptrdiff_t termStep = batch.termStep;
  for (int channel = 0; channel < from.channels; channel += Floats::lanes) {
    Floats rows[inSide][inSide];
    for (int y = 0; y < inSide; ++y) {
      DEBLUR_UNROLL
      for (int x = 0; x < inSide; ++x) rows[y][x] = Floats::load(pixels[y][x] + channel);
      toPoints(rows[y]);
    }
    float* to = batch.at(member, channel);
    for (int x = 0; x < inSide; ++x) {
      Floats column[inSide] = {rows[0][x], rows[1][x], rows[2][x], rows[3][x], rows[4][x], rows[5][x]};
      toPoints(column);
      DEBLUR_UNROLL
      for (int y = 0; y < inSide; ++y) column[y].store(to + (y * inSide + x) * termStep);
    }
  }
}

inline void writeSquare(Batch& batch, int member, const float* biases, Delivery delivery, Tensor& to, int left,
                        int top) {
  const int width = std::min(outSide, to.width - left);
  const int height = std::min(outSide, to.height - top);
  const int channels = to.channels;
  const ptrdiff_t termStep = batch.termStep;
  for (int channel = 0; channel < channels; channel += Floats::lanes) {
    const float* from = batch.at(member, channel);
    Floats columns[inSide][inSide];
    for (int x = 0; x < inSide; ++x) {
      DEBLUR_UNROLL
      for (int y = 0; y < inSide; ++y) columns[x][y] = Floats::load(from + (y * inSide + x) * termStep);
      fromPoints(columns[x]);
    }
    const Floats bias = Floats::load(biases + channel);
    for (int y = 0; y < height; ++y) {
      Floats row[inSide] = {columns[0][y], columns[1][y], columns[2][y], columns[3][y], columns[4][y], columns[5][y]};
      fromPoints(row);
      float* pixel = to.at(left, top + y) + channel;
      DEBLUR_UNROLL
      for (int x = 0; x < outSide; ++x) {
        if (x < width) deliver(row[x] + bias, delivery, pixel + x * channels);
      }
    }
  }
}

// The squares from `begin` to `end`, in the order of reading, with `across` in a row. A short batch repeats its last.
inline void convolveSquares(const Layer& layer, const Tensor& from, Delivery delivery, Tensor& to, int across,
                            int begin, int end) {
  const Buffer<float> zeros(layer.inputs, 0);
  Batch values(layer.inputs, terms);
  Batch sums(layer.outputs, terms);
  for (int first = begin; first < end; first += batchSize) {
    for (int member = 0; member < batchSize; ++member) {
      const int square = std::min(first + member, end - 1);
      readSquare(from, square % across * outSide, square / across * outSide, zeros.data(), values, member);
    }
    for (int term = 0; term < terms; ++term) multiply(layer, term, values, sums);
    for (int square = first; square < std::min(first + batchSize, end); ++square)
      writeSquare(sums, square - first, layer.biases, delivery, to, square % across * outSide,
                  square / across * outSide);
  }
}

// The same for the pixels of the coarser of two tensors.
inline void resamplePixels(const Layer& layer, const Tensor& from, Delivery delivery, Tensor& to, int across, int begin,
                           int end) {
  const int taken = layer.kind == LayerKind::down ? 2 : 1;
  const int made = 2 / taken;
  Batch values(layer.inputs, 1);
  Batch sums(layer.outputs, 1);
  for (int first = begin; first < end; first += batchSize) {
    for (int member = 0; member < batchSize; ++member) {
      const int pixel = std::min(first + member, end - 1);
      for (int y = 0, input = 0; y < taken; ++y) {
        const float* row = from.at(pixel % across * taken, pixel / across * taken + y);
        for (int i = 0; i < taken * from.channels; i += Floats::lanes, input += Floats::lanes)
          Floats::load(row + i).store(values.at(member, input));
      }
    }
    multiply(layer, 0, values, sums);
    for (int pixel = first; pixel < std::min(first + batchSize, end); ++pixel) {
      for (int y = 0, output = 0; y < made; ++y) {
        float* row = to.at(pixel % across * made, pixel / across * made + y);
        for (int i = 0; i < made * to.channels; i += Floats::lanes, output += Floats::lanes)
          deliver(Floats::load(sums.at(pixel - first, output)) + Floats::load(layer.biases + output), delivery,
                  row + i);
      }
    }
  }
}
