#include "sites/ControlFlow.h"

#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/Dominators.h>

namespace impact::pass {
namespace {

/// Keeps generated code, such as a long else-if chain, from growing the table
/// quadratically.
constexpr size_t MaxNesting = 32;

/// The successors among which a block's flow is divided. Exception handlers,
/// failed assertions and loop exits are left out, so that the code after them
/// does not count as being inside a branch.
SmallVector<const BasicBlock *, 2> mainSuccessors(const BasicBlock &Block,
                                                  const LoopInfo &Loops) {
  const Loop *Around = Loops.getLoopFor(&Block);
  SmallVector<const BasicBlock *, 2> Found;
  for (const BasicBlock *Next : successors(&Block))
    if (!Next->isEHPad() && (!Around || Around->contains(Next)))
      Found.push_back(Next);
  if (Found.size() > 1)
    erase_if(Found, [](const BasicBlock *Next) {
      return isa<UnreachableInst>(Next->getTerminator());
    });
  return Found;
}

} // namespace

DenseSet<const BasicBlock *> normalBlocks(const Function &F) {
  DenseSet<const BasicBlock *> Reached{&F.getEntryBlock()};
  SmallVector<const BasicBlock *, 16> Pending{&F.getEntryBlock()};
  while (!Pending.empty())
    for (const BasicBlock *Next : successors(Pending.pop_back_val()))
      if (!Next->isEHPad() && Reached.insert(Next).second)
        Pending.push_back(Next);
  return Reached;
}

bool continuesPredecessor(const BasicBlock &Block) {
  const BasicBlock *Before = Block.getSinglePredecessor();
  return Before && !Block.isEHPad() &&
         (Before->getSingleSuccessor() ||
          isa<InvokeInst>(Before->getTerminator()));
}

// One unit of flow enters the function and divides evenly at each branch. A
// block that gets less than its dominator lies in one more branch.
DenseMap<const BasicBlock *, std::string> computeNesting(Function &F) {
  constexpr double Tolerance = 1 - 1e-9;
  DominatorTree Dominators(F);
  LoopInfo Loops(Dominators);
  DenseMap<const BasicBlock *, std::string> Nesting;
  DenseMap<const BasicBlock *, double> Flow{{&F.getEntryBlock(), 1}};
  DenseSet<const BasicBlock *> Done;

  for (const BasicBlock *Block : ReversePostOrderTraversal<Function *>(&F)) {
    std::string Around;
    if (const DomTreeNode *Above = Dominators.getNode(Block)->getIDom()) {
      bool LeftLoop = false;
      while (const Loop *Left = Loops.getLoopFor(Above->getBlock())) {
        if (Left->contains(Block))
          break;
        Above = Dominators.getNode(Left->getHeader())->getIDom();
        LeftLoop = true;
      }
      double FlowAbove = Flow.lookup(Above->getBlock());
      Around = Nesting.lookup(Above->getBlock());
      if (LeftLoop)
        Flow[Block] = FlowAbove;
      else if (Flow.lookup(Block) < FlowAbove * Tolerance)
        Around += 'B';
    }
    if (Loops.isLoopHeader(Block))
      Around += 'L';
    Nesting[Block] = Around.substr(0, MaxNesting);

    Done.insert(Block);
    auto Successors = mainSuccessors(*Block, Loops);
    double Outflow = Flow.lookup(Block);
    for (const BasicBlock *Next : Successors)
      if (!Done.contains(Next))
        Flow[Next] += Outflow / double(Successors.size());
  }
  return Nesting;
}

} // namespace impact::pass
