#include "lattice/reducer.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "common/xxh3.hpp"

namespace lowmem {
namespace {

// Closer to 1 and to 1/2 these give a shorter basis, after more steps.
constexpr double kLovasz = 0.99;
constexpr double kSizeReduced = 0.51;
// Pruning a larger block saves much time, and seldom loses its shortest vector.
constexpr size_t kLargestUnprunedBlock = 16;

// Without a call into libm, which is what std::nearbyint costs before SSE4.
double nearest(double x) {
    constexpr double shift = 0x1.8p52;
    return (x + shift) - shift;
}

}  // namespace

Reducer::Reducer(const Matrix& rows, Ticker& ticker)
    : dimension_(rows.at(0).size()),
      rows_(inner_products(rows, frame_of(rows, dimension_, ticker), ticker)),
      transform_(identity(rows_.size())),
      inverse_(transform_),
      ticker_(ticker) {
    for (size_t row = 0; row < rows_.size(); ++row) {
        rows_[row].resize(row + 1);
        rows_[row].resize(rows_.size());
    }
}

bool Reducer::reduce(size_t block, uint64_t effort) {
    if (!lll(0, rows_.size())) return false;
    Matrix best_transform, best_inverse;
    double fewest_nodes = INFINITY;
    for (uint64_t until = effort_ + effort; effort_ < until;) {
        bool changed = false;
        if (!tour(block, changed)) return false;
        if (double nodes = predicted_nodes(); nodes <= fewest_nodes) {
            fewest_nodes = nodes;
            best_transform = transform_;
            best_inverse = inverse_;
        }
        if (changed || effort_ >= until) continue;
        // A local optimum. Another order of the rows leads to another one.
        for (size_t row = 1; row < rows_.size(); ++row)
            for (size_t moves = xxh3_of_word(row, effort_) % (row + 1), at = row; moves > 0;
                 --moves)
                swap_with_previous(at--);
        if (!lll(0, rows_.size())) return false;
    }
    if (!best_transform.empty())
        std::tie(transform_, inverse_) = std::make_pair(best_transform, best_inverse);
    return true;
}

bool Reducer::tour(size_t block, bool& changed) {
    size_t rank = rows_.size();
    for (size_t first = 0; first + 1 < rank; ++first) {
        size_t end = std::min(first + block, rank);
        if (!lll(end - 1, end)) return false;
        Vector shorter = shortest_in(first, end);
        if (shorter.empty()) continue;
        bring_to_front(first, std::move(shorter));
        if (!lll(first, end)) return false;
        changed = true;
    }
    return true;
}

// By the Gaussian heuristic. Hölder's test leaves about a ball of squared radius 2 d / pi.
double Reducer::predicted_nodes() const {
    double nodes = 0, log_determinant = 0;
    for (size_t depth = 1; depth <= rows_.size(); ++depth) {
        log_determinant += std::log(square(rows_.size() - depth)) / 2;
        double log_ball = depth * std::log(2.0 * dimension_) / 2 - std::lgamma(depth / 2.0 + 1);
        nodes += std::exp(log_ball - log_determinant);
    }
    return nodes;
}

// The rows before `first` are reduced already.
bool Reducer::lll(size_t first, size_t end) {
    // Rounding can make LLL cycle, so it gets a generous multiple of the steps that it needs.
    uint64_t steps_left = 10'000 + 400 * end * end;
    for (size_t row = first; row < end;) {
        if (!size_reduce(row) || --steps_left == 0) return false;
        if (row == 0 || square(row) + std::pow(rows_[row][row - 1], 2) >= kLovasz * square(row - 1))
            ++row;
        else
            swap_with_previous(row--);
    }
    return true;
}

bool Reducer::size_reduce(size_t row) {
    for (size_t j = row; j-- > 0;)
        if (std::abs(rows_[row][j]) > kSizeReduced * std::abs(rows_[j][j]))
            add_row(row, -nearest(rows_[row][j] / rows_[j][j]), j);
    add_work(20 + 2 * row);
    return square(row) > 0 && std::isfinite(square(row));
}

// The coefficients of a projected vector that is shorter than the block's first, if one is found.
Vector Reducer::shortest_in(size_t first, size_t end) {
    size_t size = end - first;
    Vector best, coefficients(size), shares(size, 1);
    Matrix centres(size + 1, Vector(size));
    if (size > kLargestUnprunedBlock)
        for (size_t level = 0; level < size; ++level)
            shares[level] = std::min(1.0, 0.1 + 1.05 * (size - level) / size);
    Vector inverses(size);
    for (size_t level = 0; level < size; ++level)
        inverses[level] = 1 / rows_[first + level][first + level];
    double bound = kLovasz * square(first);
    add_work(50 * size);

    auto descend = [&](auto& self, size_t level, double above) -> void {
        const Vector &row = rows_[first + level], &incoming = centres[level + 1];
        double centre = incoming[level] * inverses[level], coefficient = nearest(centre);
        add_work(50);
        for (double step = centre < coefficient ? -1 : 1;;) {
            double total = above + std::pow(coefficient - centre, 2) * square(first + level);
            if (total >= bound * shares[level]) return;
            coefficients[level] = coefficient;
            if (level > 0) {
                for (size_t j = 0; j < level; ++j)
                    centres[level][j] = incoming[j] - coefficient * row[first + j];
                self(self, level - 1, total);
            } else if (total > 0) {
                bound = total;
                best = coefficients;
            }
            // Outwards in a zigzag, or upwards only while the sign is still free.
            coefficient += above == 0 ? 1 : step;
            step = step > 0 ? -step - 1 : -step + 1;
        }
    };
    descend(descend, size - 1, 0);
    return best;
}

// Euclid's algorithm on the coefficients, mirrored on the rows, so that they stay a basis.
void Reducer::bring_to_front(size_t first, Vector coefficients) {
    for (size_t j = coefficients.size() - 1; j > 0; --j) {
        while (coefficients[j] != 0) {
            double factor = nearest(coefficients[j - 1] / coefficients[j]);
            coefficients[j - 1] -= factor * coefficients[j];
            if (factor != 0) add_row(first + j, factor, first + j - 1);
            std::swap(coefficients[j - 1], coefficients[j]);
            swap_with_previous(first + j);
        }
    }
}

void Reducer::add_row(size_t to, double factor, size_t from) {
    add_multiple(rows_[to], factor, rows_[from]);
    add_multiple(transform_[to], factor, transform_[from]);
    add_multiple(inverse_[from], -factor, inverse_[to]);
    add_work(30 + 3 * rows_.size() / 2);
}

// Then turns the frame in the plane of the two rows, so that the matrix is triangular again.
void Reducer::swap_with_previous(size_t row) {
    for (Matrix* matrix : {&rows_, &transform_, &inverse_}) (*matrix)[row].swap((*matrix)[row - 1]);
    double x = rows_[row - 1][row - 1], y = rows_[row - 1][row], length = std::sqrt(x * x + y * y);
    double cosine = x / length, sine = y / length;
    for (size_t i = row - 1; i < rows_.size(); ++i) {
        double &left = rows_[i][row - 1], &right = rows_[i][row];
        std::tie(left, right) =
            std::pair(cosine * left + sine * right, cosine * right - sine * left);
    }
    rows_[row - 1][row] = 0;
    add_work(40 + 3 * (rows_.size() - row));
}

void Reducer::add_work(uint64_t effort) {
    effort_ += effort;
    ticker_.add_work(0, effort);
}

}  // namespace lowmem
