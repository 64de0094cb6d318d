// The floating-point linear algebra of the lattice engine. Nothing here is trusted: Python bounds
// the error of what it gets.
#pragma once

#include <utility>
#include <vector>

#include "common/ticker.hpp"

namespace lowmem {

using Vector = std::vector<double>;
using Matrix = std::vector<Vector>;

inline double dot(const Vector& x, const Vector& y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < x.size(); ++i) sum += x[i] * y[i];
    return sum;
}

inline void add_multiple(Vector& to, double factor, const Vector& from) {
#pragma omp simd
    for (size_t i = 0; i < to.size(); ++i) to[i] += factor * from[i];
}

Matrix identity(size_t size);

// Each row of `xs` with each row of `ys`.
Matrix inner_products(const Matrix& xs, const Matrix& ys, Ticker& ticker);

// An orthonormal frame of the whole space whose first vectors are the Gram-Schmidt directions of
// `rows`.
Matrix frame_of(const Matrix& rows, size_t dimension, Ticker& ticker);

// That frame, and the basis dual to `rows`.
std::pair<Matrix, Matrix> frame_and_dual(const Matrix& rows, size_t dimension, Ticker& ticker);

}  // namespace lowmem
