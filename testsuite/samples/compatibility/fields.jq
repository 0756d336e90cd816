# Each field's path and type, a line each, after the name of the document.
[paths as $path | [$path[] | strings] as $names
    | "\($document) \($names | join(".")) \(getpath($path) | type)"] | unique[]
