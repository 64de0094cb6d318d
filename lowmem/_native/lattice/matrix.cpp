#include "lattice/matrix.hpp"

#include <cmath>

namespace lowmem {

Matrix identity(size_t size) {
    Matrix rows(size, Vector(size));
    for (size_t i = 0; i < size; ++i) rows[i][i] = 1;
    return rows;
}

Matrix inner_products(const Matrix& xs, const Matrix& ys, Ticker& ticker) {
    Matrix products(xs.size(), Vector(ys.size()));
    for (size_t i = 0; i < xs.size(); ++i) {
        for (size_t j = 0; j < ys.size(); ++j) products[i][j] = dot(xs[i], ys[j]);
        ticker.add_work(0, ys.size() * xs[i].size());
    }
    return products;
}

namespace {

// Turns the frame vectors from `first` on, so that all but that one are orthogonal to `row`.
void reflect(Matrix& frame, size_t first, const Vector& row) {
    Vector normal(frame.size()), mirror(frame.size());
    for (size_t j = first; j < frame.size(); ++j) normal[j] = dot(row, frame[j]);
    normal[first] += std::copysign(std::sqrt(dot(normal, normal)), normal[first]);
    double squared = dot(normal, normal);
    if (squared == 0) return;
    for (size_t j = first; j < frame.size(); ++j) add_multiple(mirror, normal[j], frame[j]);
    for (size_t j = first; j < frame.size(); ++j)
        add_multiple(frame[j], -2 * normal[j] / squared, mirror);
    if (dot(row, frame[first]) < 0)
        for (double& entry : frame[first]) entry = -entry;
}

}  // namespace

Matrix frame_of(const Matrix& rows, size_t dimension, Ticker& ticker) {
    Matrix frame = identity(dimension);
    for (size_t i = 0; i < rows.size(); ++i) {
        reflect(frame, i, rows[i]);
        ticker.add_work(0, 3 * dimension * dimension);
    }
    return frame;
}

std::pair<Matrix, Matrix> frame_and_dual(const Matrix& rows, size_t dimension, Ticker& ticker) {
    Matrix frame = frame_of(rows, dimension, ticker), dual(rows.size());
    for (size_t i = rows.size(); i-- > 0;) {
        dual[i] = frame[i];
        for (size_t j = i + 1; j < rows.size(); ++j)
            add_multiple(dual[i], -dot(rows[j], frame[i]), dual[j]);
        double length = dot(rows[i], frame[i]);
        for (double& entry : dual[i]) entry /= length;
        ticker.add_work(0, 2 * dimension * dimension);
    }
    return {frame, dual};
}

}  // namespace lowmem
