using System.Reflection;

namespace Ctmdp;

/// <summary>Whether assigning a value of some type makes a copy that nothing done to the other can change.</summary>
internal static class Immutability
{
    private const BindingFlags Own =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    /// <summary>A type that nests itself ever deeper is given up after so many.</summary>
    private const int MostTypes = 1000;

    /// <summary>Types that are as immutable as their items, though reflection does not show it.</summary>
    private static readonly string[] Containers =
    [
        "System.Tuple",
        "System.Collections.Immutable.ImmutableArray",
        "System.Collections.Immutable.ImmutableList",
        "System.Collections.Immutable.ImmutableQueue",
        "System.Collections.Immutable.ImmutableStack",
        "System.Collections.Immutable.ImmutableHashSet",
        "System.Collections.Immutable.ImmutableSortedSet",
        "System.Collections.Immutable.ImmutableDictionary",
        "System.Collections.Immutable.ImmutableSortedDictionary",
        "Microsoft.FSharp.Collections.FSharpList",
        "Microsoft.FSharp.Collections.FSharpMap",
        "Microsoft.FSharp.Collections.FSharpSet",
    ];

    /// <summary>False wherever that is in doubt.</summary>
    public static bool Holds(Type type) => Holds(type, []);

    private static bool Holds(Type type, HashSet<Type> met)
    {
        if (type.IsPrimitive || type.IsEnum || type == typeof(string) || !met.Add(type))
        {
            return true;
        }

        if (type.IsArray || type.IsPointer || met.Count > MostTypes)
        {
            return false;
        }

        if (type is { IsGenericType: true, IsNested: false } && Containers.Contains(type.FullName!.Split('`')[0]))
        {
            return type.GenericTypeArguments.All(item => Holds(item, met));
        }

        if (type.IsValueType)
        {
            return type.GetFields(Own).All(field => Holds(field.FieldType, met));
        }

        // A class that is open may stand for any other, but a union has only its own cases.
        var isUnion = FSharpKind(type) == "SumType";
        var cases = isUnion ? CasesOf(type) : [];
        return (type.IsSealed || isUnion)
            && cases.Append(type).SelectMany(FieldsOf).All(field => IsFixed(field) && Holds(field.FieldType, met));
    }

    private static IEnumerable<Type> CasesOf(Type union) =>
        union
            .GetNestedTypes(BindingFlags.Public | BindingFlags.NonPublic)
            .Select(nested =>
                nested.IsGenericTypeDefinition ? nested.MakeGenericType(union.GenericTypeArguments) : nested
            )
            .Where(nested => nested.IsSubclassOf(union));

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) =>
        type is null ? [] : [.. type.GetFields(Own), .. FieldsOf(type.BaseType)];

    /// <summary>F# does not mark a record's fields as read-only, but gives only the mutable ones a setter.</summary>
    private static bool IsFixed(FieldInfo field)
    {
        var owner = field.DeclaringType!;
        return field.IsInitOnly
            || (
                FSharpKind(owner) == "RecordType"
                && owner.GetProperty(field.Name.TrimEnd('@'), Own) is { CanWrite: false }
            );
    }

    /// <summary>What the F# compiler says that it made a type from, or null.</summary>
    private static string? FSharpKind(Type type)
    {
        var mapping = type.GetCustomAttributes(inherit: false)
            .FirstOrDefault(each => each.GetType().FullName == "Microsoft.FSharp.Core.CompilationMappingAttribute");
        return mapping?.GetType().GetProperty("SourceConstructFlags")?.GetValue(mapping)?.ToString();
    }
}
