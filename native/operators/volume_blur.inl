// These work on a line: a block for each slice, or for each frequency along the depth.

template <class T>
void weighLine(const T* from, const std::vector<T>& weights, T* to) {
  for (const T weight : weights) {
    (Complex<T>::load(from) * Vec<T>::all(weight)).store(to);
    from += Complex<T>::size;
    to += Complex<T>::size;
  }
}

template <class T>
void addLine(const T* from, size_t count, T* to) {
  for (size_t i = 0; i < count; i += Vec<T>::lanes) (Vec<T>::load(to + i) + Vec<T>::load(from + i)).store(to + i);
}
