#include "lattice/tree.hpp"

#include "lattice/tree_sample.hpp"
#include "lattice/tree_search.hpp"

namespace lowmem {
namespace {

template <class Real>
class TreeIn final : public Tree {
public:
    TreeIn(const std::vector<LevelSpec>& specs, bool halved, const TreeLoops<Real>& loops)
        : levels_(specs, halved, loops) {}

    size_t bytes() const override { return levels_.bytes(); }
    size_t search_bytes() const override { return TreeSearch<Real>::bytes(levels_); }
    size_t sample_bytes(size_t population) const override {
        return TreeSample<Real>::bytes(levels_, population);
    }

    void search(const Vector& squares, const std::vector<Split>& splits, Units units,
                Ticker& ticker, const Emit& emit) const override {
        TreeSearch<Real>(levels_, squares, splits, units, ticker, emit).run();
    }

    Vector sample(const Vector& squares, size_t population, uint64_t seed,
                  Ticker& ticker) const override {
        return TreeSample<Real>(levels_, squares, population, ticker).counts(seed);
    }

private:
    Levels<Real> levels_;
};

}  // namespace

std::unique_ptr<Tree> make_tree(const std::vector<LevelSpec>& levels, bool halved, bool single,
                                const Kernel& kernel) {
    if (single) return std::make_unique<TreeIn<float>>(levels, halved, kernel.single_loops);
    return std::make_unique<TreeIn<double>>(levels, halved, kernel.double_loops);
}

}  // namespace lowmem
