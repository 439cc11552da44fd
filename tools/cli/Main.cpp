#include "cli/Verb.h"
#include "report/Report.h"
#include "support/Binary.h"

int main() { return 2; }
