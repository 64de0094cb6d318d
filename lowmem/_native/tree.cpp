#include "tree.hpp"

#include "tree_sample.hpp"
#include "tree_search.hpp"

namespace lowmem {
namespace {

template <class Real>
class TreeIn final : public Tree {
public:
    TreeIn(const std::vector<LevelPlan>& plans, bool halved, const TreeLoops<Real>& loops)
        : levels_(plans, halved, loops) {}

    size_t bytes() const override { return levels_.bytes(); }
    size_t search_bytes() const override { return TreeSearch<Real>::bytes(levels_); }
    size_t sample_bytes(size_t population) const override {
        return TreeSample<Real>::bytes(levels_, population);
    }

    void search(const Vector& squares, const std::vector<Gate>& gates, Units units, Pulse& pulse,
                const Emit& emit) const override {
        TreeSearch<Real>(levels_, squares, gates, units, pulse, emit).run();
    }

    Vector sample(const Vector& squares, size_t population, uint64_t seed,
                  Pulse& pulse) const override {
        return TreeSample<Real>(levels_, squares, population, pulse).counts(seed);
    }

private:
    Levels<Real> levels_;
};

}  // namespace

std::unique_ptr<Tree> make_tree(const std::vector<LevelPlan>& levels, bool halved, bool single,
                                const Kernel& kernel) {
    if (single) return std::make_unique<TreeIn<float>>(levels, halved, kernel.single_loops);
    return std::make_unique<TreeIn<double>>(levels, halved, kernel.double_loops);
}

}  // namespace lowmem
