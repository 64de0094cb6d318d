// LLL and block reduction (Schnorr and Euchner) in doubles. It only proposes an integer transform,
// with its inverse; Python checks the pair and applies the transform exactly.
#pragma once

#include "lattice/matrix.hpp"

namespace lowmem {

class Reducer {
public:
    Reducer(const Matrix& rows, Ticker& ticker);

    // LLL, then tours with blocks of `block` rows until `effort` is spent, of which the one with
    // the smallest predicted search tree is kept. False if doubles did not suffice.
    bool reduce(size_t block, uint64_t effort);

    const Matrix& transform() const { return transform_; }
    const Matrix& inverse_transposed() const { return inverse_; }
    // Rough nanoseconds, counted from the operations so that a seed repeats.
    uint64_t effort() const { return effort_; }

private:
    bool tour(size_t block, bool& changed);
    double predicted_nodes() const;
    bool lll(size_t first, size_t end);
    bool size_reduce(size_t row);
    Vector shortest_in(size_t first, size_t end);
    void bring_to_front(size_t first, Vector coefficients);
    void add_row(size_t to, double factor, size_t from);
    void swap_with_previous(size_t row);
    void add_work(uint64_t effort);
    double square(size_t row) const { return rows_[row][row] * rows_[row][row]; }

    size_t dimension_;
    Matrix rows_;  // along their own Gram-Schmidt directions, so lower triangular
    Matrix transform_, inverse_;
    Ticker& ticker_;
    uint64_t effort_ = 0;
};

}  // namespace lowmem
