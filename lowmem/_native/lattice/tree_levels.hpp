// A tree's levels in one precision, and the shape of the nodes between them.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/buffer.hpp"
#include "lattice/tree.hpp"

namespace lowmem {

// Blocks that lie one after another, seen as numbered nodes.
template <class Real>
struct Nodes {
    Real* data;
    size_t lanes, fields;

    Real* block(size_t number) const { return data + number * lanes * fields; }
    Real& at(size_t node, size_t field) const {
        return block(node / lanes)[field * lanes + node % lanes];
    }
    double children(size_t node) const { return std::max<double>(at(node, kChildren), 0); }
};

// Lists the root, on a frontier of zeros: the origin's one child is the offset.
template <class Real>
void list_root(Frontier<Real>& frontier) {
    frontier.coefficients[frontier.waiting++] = 1;
}

template <class Real>
class Levels {
public:
    Levels(const std::vector<LevelSpec>& specs, bool halved, const TreeLoops<Real>& loops)
        : loops(loops),
          dimension(std::get<0>(specs.at(0)).size()),
          rank(specs.size() - 2),
          numbers_(specs.size() * (dimension + specs.size())),
          fixed_(dimension) {
        Real* free_number = numbers_.begin();
        FixedCoordinate<Real>* free_fixed = fixed_.begin();
        auto kept = [&](const Vector& vector) {
            return std::exchange(free_number, std::copy(vector.begin(), vector.end(), free_number));
        };
        for (const auto& [direction, centre_weights, length, least, most, hoelder, fixed] : specs) {
            levels_.push_back({levels_.size(), dimension, kept(direction), kept(centre_weights),
                               Real(length), 0, rounded_up(hoelder), Real(least), Real(most),
                               free_fixed, fixed.size(), halved});
            for (auto [coordinate, limit] : fixed) *free_fixed++ = {coordinate, rounded_up(limit)};
        }
    }

    size_t bytes() const {
        return numbers_.bytes() + fixed_.bytes() + levels_.capacity() * sizeof(Level<Real>);
    }

    // Of a node with this many coefficients, the offset's among them.
    size_t fields(size_t depth) const { return kProjection + dimension + depth; }

    std::vector<Level<Real>> bounded_by(const Vector& squares) const {
        std::vector<Level<Real>> levels = levels_;
        for (Level<Real>& level : levels) level.square = rounded_up(squares.at(level.depth));
        return levels;
    }

    const TreeLoops<Real>& loops;
    const size_t dimension, rank;

private:
    // A bound must not tighten when it loses digits.
    static Real rounded_up(double bound) {
        return std::nextafter(static_cast<Real>(bound), std::numeric_limits<Real>::infinity());
    }

    Buffer<Real> numbers_;
    Buffer<FixedCoordinate<Real>> fixed_;
    std::vector<Level<Real>> levels_;
};

}  // namespace lowmem
