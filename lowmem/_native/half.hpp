// One half of a 4-SUM: a short outer table times a long inner one grouped by residue, so that in
// any class each outer row meets one run of neighbouring inner keys. One more item, the leader,
// may be kept out of both.
#pragma once

#include "buffer.hpp"
#include "pulse.hpp"
#include "selections.hpp"
#include "simd/class_loops.hpp"

namespace lowmem {

// A way to move the leader, or to leave it.
struct Lead {
    Fingerprint sum;
    uint32_t rank;
};

class Half {
public:
    Half(Selections leader, Selections outer, Selections inner, Pulse& pulse);

    const Ring& ring() const { return outer_.ring(); }
    const HalfView& view() const { return view_; }
    const std::vector<Lead>& leads() const { return leads_; }
    size_t entries() const { return outer_.size() + inner_.size(); }
    size_t bytes() const;

    // The sum at a place in a class. Its labels go to `labels` if that is given.
    Fingerprint recover(uint32_t residue, uint32_t lead, Cursor place, Labels* labels) const;

private:
    void list_leads();
    void list_rows(Pulse& pulse);
    void group_keys(Pulse& pulse);

    Selections leader_, outer_, inner_;
    std::vector<Lead> leads_;
    Buffer<Row> rows_;
    // One buffer, so that the huge pages of the long arrays hold the starts between them too.
    Buffer<uint32_t> inner_table_;
    uint32_t *keys_, *starts_, *ranks_;
    HalfView view_;
};

}  // namespace lowmem
