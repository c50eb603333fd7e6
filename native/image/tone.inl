template <bool isDecoding>
void applyTone(Response response, PlaneView<float> plane, int begin, int end) {
  for (int y = begin; y < end; ++y) {
    float* const row = plane.row(y);
    for (int x = 0; x < plane.width; ++x) row[x] = isDecoding ? response.toLight(row[x]) : response.toStored(row[x]);
  }
}
