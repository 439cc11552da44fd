#include "sites/Variables.h"

#include "ir/Names.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/IR/GetElementPtrTypeIterator.h>
#include <llvm/IR/Operator.h>

namespace impact::pass {
namespace {

/// Ends the walk along a chain such as a->b->c->d.
constexpr unsigned MaxExpressionDepth = 12;

/// An object in memory, as the source names it.
struct SourceObject {
  std::string Name;
  /// Null without full debug information.
  const DIType *Type = nullptr;
  /// The object is reached through a pointer. Its fields are then named after
  /// its class, which says more than the pointer's name.
  bool Indirect = false;
};

bool isPointerOrReference(const DIType &Type) {
  return Type.getTag() == dwarf::DW_TAG_pointer_type ||
         Type.getTag() == dwarf::DW_TAG_reference_type ||
         Type.getTag() == dwarf::DW_TAG_rvalue_reference_type;
}

/// Looks through typedefs and qualifiers.
const DIType *bareType(const DIType *Type) {
  while (const auto *Derived = dyn_cast_or_null<DIDerivedType>(Type)) {
    if (isPointerOrReference(*Derived))
      break;
    Type = Derived->getBaseType();
  }
  return Type;
}

const DIType *elementType(const DIType *Type) {
  const auto *Array = dyn_cast_or_null<DICompositeType>(bareType(Type));
  return Array && Array->getTag() == dwarf::DW_TAG_array_type
             ? Array->getBaseType()
             : Type;
}

/// The member at an offset in `Type`, or in its base class called `Record`.
const DIDerivedType *findMember(const DIType *Type, StringRef Record,
                                uint64_t Bits) {
  const auto *Class = dyn_cast_or_null<DICompositeType>(bareType(Type));
  if (!Class)
    return nullptr;
  bool IsRecord =
      endsWith(Record, Class->getName().split('<').first) || Record.empty();
  for (const DINode *Element : Class->getElements()) {
    const auto *Member = dyn_cast<DIDerivedType>(Element);
    if (!Member || Member->isStaticMember())
      continue;
    if (Member->getTag() == dwarf::DW_TAG_inheritance && !IsRecord) {
      if (const auto *Found = findMember(Member->getBaseType(), Record, Bits))
        return Found;
    } else if (Member->getTag() == dwarf::DW_TAG_member && IsRecord &&
               Member->getOffsetInBits() == Bits) {
      return Member;
    }
  }
  return nullptr;
}

SourceObject selectField(const SourceObject &Whole, StructType &Record,
                         unsigned Field, const DataLayout &Layout) {
  StringRef RecordName = sourceName(Record);
  const DIDerivedType *Member = findMember(
      Whole.Type, RecordName,
      Layout.getStructLayout(&Record)->getElementOffsetInBits(Field));
  std::string Name =
      Member ? Member->getName().str() : "#" + std::to_string(Field);
  if (!Whole.Indirect && !Whole.Name.empty())
    Name = Whole.Name + "." + Name;
  else if (!RecordName.empty())
    Name = RecordName.str() + "::" + Name;
  return {Name, Member ? Member->getBaseType() : nullptr};
}

SourceObject selectElement(SourceObject Array) {
  Array.Type = elementType(Array.Type);
  if (!Array.Name.empty() && !endsWith(Array.Name, "[]"))
    Array.Name = StringRef(Array.Name).ltrim('*').str() + "[]";
  return Array;
}

SourceObject dereference(const SourceObject &Pointer) {
  const auto *Type = dyn_cast_or_null<DIDerivedType>(bareType(Pointer.Type));
  bool IsReference = Type && Type->getTag() != dwarf::DW_TAG_pointer_type;
  return {Pointer.Name.empty() || IsReference ? Pointer.Name
                                              : "*" + Pointer.Name,
          Type ? Type->getBaseType() : nullptr, true};
}

const DIGlobalVariable *debugVariable(const GlobalVariable &Global) {
  SmallVector<DIGlobalVariableExpression *, 1> Found;
  Global.getDebugInfo(Found);
  return Found.empty() ? nullptr : Found.front()->getVariable();
}

const DIType *resultType(const CallBase &Call) {
  const Function *Callee = Call.getCalledFunction();
  const DISubprogram *Source = Callee ? Callee->getSubprogram() : nullptr;
  if (!Source || !Source->getType())
    return nullptr;
  auto Types = Source->getType()->getTypeArray();
  return Types.size() > 0 ? Types[0] : nullptr;
}

SourceObject describe(const Value *Address, const DataLayout &Layout,
                      unsigned Depth);

SourceObject describeElement(const GEPOperator &Element,
                             const DataLayout &Layout, unsigned Depth) {
  SourceObject Part = describe(Element.getPointerOperand(), Layout, Depth);
  bool First = true;
  for (auto Step = gep_type_begin(Element), End = gep_type_end(Element);
       Step != End; ++Step, First = false) {
    const auto *Index = dyn_cast<ConstantInt>(Step.getOperand());
    if (StructType *Record = Step.getStructTypeOrNull(); Record && Index) {
      Part = selectField(Part, *Record, Index->getZExtValue(), Layout);
    } else if (!First || !Index || !Index->isZero()) {
      Part = selectElement(Part);
    }
  }
  return Part;
}

SourceObject describe(const Value *Address, const DataLayout &Layout,
                      unsigned Depth) {
  if (++Depth > MaxExpressionDepth)
    return {};
  if (const auto *Global = dyn_cast<GlobalVariable>(Address)) {
    const DIGlobalVariable *Variable = debugVariable(*Global);
    if (Global->hasPrivateLinkage())
      return {};
    return {describeGlobal(*Global), Variable ? Variable->getType() : nullptr};
  }
  if (isa<Function>(Address))
    return {readableName(Address->getName())};
  if (const auto *Element = dyn_cast<GEPOperator>(Address))
    return describeElement(*Element, Layout, Depth);
  if (const auto *Load = dyn_cast<LoadInst>(Address))
    return dereference(describe(Load->getPointerOperand(), Layout, Depth));
  if (isa<BitCastOperator>(Address) || isThreadLocalAddress(Address))
    return describe(cast<User>(Address)->getOperand(0), Layout, Depth);
  // Such as a smart pointer's operator->.
  if (const auto *Call = dyn_cast<CallBase>(Address))
    return dereference({"", resultType(*Call)});
  if (isa<AllocaInst, Argument>(Address))
    if (const DILocalVariable *Variable = declaredVariable(Address))
      return {Variable->getName().str(), Variable->getType()};
  return {};
}

} // namespace

std::string describeAddress(const Value *Address, const DataLayout &Layout) {
  return describe(Address, Layout, 0).Name;
}

std::string describeAccess(const Value *Address, const Type *Accessed,
                           const DataLayout &Layout) {
  SourceObject Whole = describe(Address, Layout, 0), Part = Whole;
  // With opaque pointers, a constant address drops its trailing zero indices.
  Type *Contained = nullptr;
  if (const auto *Global = dyn_cast<GlobalVariable>(Address))
    Contained = Global->getValueType();
  else if (isa<Constant>(Address) && isa<GEPOperator>(Address))
    Contained = cast<GEPOperator>(Address)->getResultElementType();
  while (Contained && Contained != Accessed &&
         Contained->getNumContainedTypes() > 0) {
    if (Contained->isArrayTy())
      Part = selectElement(Part);
    else if (auto *Record = dyn_cast<StructType>(Contained);
             Record && !Record->isLiteral() &&
             !startsWith(Record->getName(), "union."))
      Part = selectField(Part, *Record, 0, Layout);
    else
      break;
    Contained = Contained->getContainedType(0);
  }
  return Contained == Accessed ? Part.Name : Whole.Name;
}

uint8_t forwardedParameter(const Value *Passed) {
  // A class with one field, such as a Mutex around a pthread_mutex_t, stands
  // for that field.
  auto IsOnlyField = [](const Value *Address) {
    const auto *Field = dyn_cast<GEPOperator>(Address);
    return Field && Field->hasAllZeroIndices() &&
           Field->getSourceElementType()->isStructTy() &&
           Field->getSourceElementType()->getStructNumElements() == 1;
  };
  while (isa<CastInst>(Passed) || IsOnlyField(Passed))
    Passed = cast<User>(Passed)->getOperand(0);
  // Unoptimised code keeps each parameter in a local.
  const auto *Load = dyn_cast<LoadInst>(Passed);
  if (!Load || !isa<AllocaInst>(Load->getPointerOperand()))
    return 0;
  const Argument *Parameter = nullptr;
  for (const User *Use : Load->getPointerOperand()->users())
    if (const auto *Store = dyn_cast<StoreInst>(Use)) {
      if (Parameter || !isa<Argument>(Store->getValueOperand()))
        return 0;
      Parameter = cast<Argument>(Store->getValueOperand());
    }
  return Parameter && Parameter->getArgNo() < UINT8_MAX
             ? Parameter->getArgNo() + 1
             : 0;
}

std::string describeArguments(const CallBase &Call, const DataLayout &Layout,
                              format::ArgumentSources &Sources) {
  SmallVector<std::string, 4> Names;
  for (const Use &Passed : Call.args()) {
    const Value *Argument = Passed;
    while (const auto *Cast = dyn_cast<CastInst>(Argument))
      Argument = Cast->getOperand(0);
    if (const auto *Load = dyn_cast<LoadInst>(Argument))
      Argument = Load->getPointerOperand();
    std::string Name = describeAddress(Argument, Layout);
    if (Name.empty())
      continue;
    if (Names.size() < format::ArgumentSources::Count &&
        Passed.getOperandNo() < UINT8_MAX) {
      Sources.Position[Names.size()] = Passed.getOperandNo() + 1;
      Sources.Parameter[Names.size()] = forwardedParameter(Passed);
    }
    Names.push_back(std::move(Name));
  }
  return join(Names, ",");
}

std::string describeGlobal(const GlobalVariable &Global) {
  // In C, a function's static variable is "function.variable".
  std::string Name = readableName(Global.getName());
  size_t Dot = Name.find('.');
  return Dot == std::string::npos ? Name : Name.replace(Dot, 1, "::");
}

} // namespace impact::pass
