# Turns hubring.h into a C program that prints the size of each structure, and the place of each field.
BEGIN {
    print "#include <stddef.h>\n#include <stdio.h>\n#include <hubring.h>"
    print "#define SIZE(s) printf(#s \": %zu bytes\\n\", sizeof(s));"
    print "#define FIELD(s, f) printf(#s \".\" #f \": %zu bytes at %zu\\n\", sizeof(((s *)0)->f), offsetof(s, f));"
    print "int main(void) {"
}
/^typedef struct .* \{$/ { structure = $3; print "SIZE(" structure ")"; next }
/^\}/ { structure = "" }
structure && $1 != "//" && /;$/ { field = $NF; gsub(/^\*+|(\[.*)?;$/, "", field); print "FIELD(" structure ", " field ")" }
END { print "}" }
