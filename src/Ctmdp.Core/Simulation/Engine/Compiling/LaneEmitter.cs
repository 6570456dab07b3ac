using System.Numerics;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Ctmdp.Engine;

/// <summary>The vectors of a program.</summary>
internal enum LaneShape
{
    Portable,

    /// <summary>512 bits.</summary>
    Wide,

    /// <summary>A single lane. It sits in a short vector, where conditions need no branches.</summary>
    One,
}

/// <summary>
/// Writes one method of a <see cref="LaneProgram"/>: a loop over the lanes, with a vector instruction for each step.
/// </summary>
/// <param name="shape">The vectors to use.</param>
/// <param name="spills">The rows through which values pass from one method to a later one.</param>
internal sealed unsafe class LaneEmitter(LaneShape shape, Dictionary<Expr, int> spills)
{
    private readonly Type vector = shape switch
    {
        LaneShape.Wide => typeof(Vector512<double>),
        LaneShape.One => typeof(Vector128<double>),
        _ => typeof(Vector<double>),
    };
    private readonly Type operations = shape switch
    {
        LaneShape.Wide => typeof(Vector512),
        LaneShape.One => typeof(Vector128),
        _ => typeof(Vector),
    };
    private readonly int lanes = shape == LaneShape.One ? 1 : Frame.Lanes;
    private readonly Dictionary<Expr, LocalBuilder> locals = [];
    private readonly Dictionary<string, MethodInfo> found = [];
    private readonly DynamicMethod method = new(
        "Lanes",
        null,
        [typeof(object), typeof(double*)],
        typeof(LaneEmitter).Module,
        skipVisibility: true
    )
    {
        InitLocals = false,
    };

    public delegate void Method(double* frame);

    private ILGenerator Code => method.GetILGenerator();

    public Method Emit(IEnumerable<LaneStep> steps)
    {
        var end = Code.DeclareLocal(typeof(double*));
        var loop = Code.DefineLabel();
        Address(1);
        Code.Emit(OpCodes.Stloc, end);
        Code.MarkLabel(loop);
        foreach (var step in steps)
        {
            if (step is LaneStep.Store store)
            {
                Store(store.Value, store.Row);
            }
            else
            {
                Compute(step.Value);
                Keep(step.Value);
            }
        }

        if (lanes > 1)
        {
            Offset(shape == LaneShape.Wide ? Vector512<byte>.Count : Vector<byte>.Count);
            Code.Emit(OpCodes.Starg_S, (byte)1);
            Code.Emit(OpCodes.Ldarg_1);
            Code.Emit(OpCodes.Ldloc, end);
            Code.Emit(OpCodes.Blt_Un, loop);
        }

        Code.Emit(OpCodes.Ret);

        // A delegate with a target is called directly; one without goes through a stub.
        return method.CreateDelegate<Method>(string.Empty);
    }

    private static MethodInfo Helper(string name) =>
        typeof(LaneEmitter).GetMethod(name, BindingFlags.Static | BindingFlags.NonPublic)!;

    /// <summary>A lane's value does not depend on the others: one that is out of reach is replaced alone.</summary>
    [MethodImpl(Jit.Inline)]
    private static TVector Wave<T, TVector>(TVector angles, Op op)
        where T : unmanaged, ILanes<T>
        where TVector : unmanaged
    {
        var x = Unsafe.BitCast<TVector, T>(angles);
        var values = op == Op.Sin ? LaneWaves<T>.Sin(x) : LaneWaves<T>.Cos(x);
        var inReach = LaneWaves<T>.InReach(x);
        if (T.Bits(inReach) != (1UL << T.Count) - 1)
        {
            values = T.Select(inReach, values, EachLane(x, x, op, T.Count));
        }

        return Unsafe.BitCast<T, TVector>(values);
    }

    // Rare functions go lane by lane, and so give exactly what the one-run simulator gives.
    private static TVector EachLane<TVector>(TVector a, TVector b, Op op, int lanes)
        where TVector : unmanaged
    {
        for (var lane = 0; lane < Math.Min(lanes, sizeof(TVector) / sizeof(double)); lane++)
        {
            ((double*)&a)[lane] = Arithmetic.Apply(op, ((double*)&a)[lane], ((double*)&b)[lane]);
        }

        return a;
    }

    /// <summary>Whether multiplying by the reciprocal gives the same bits as dividing.</summary>
    private static bool HasExactReciprocal(Expr divisor) =>
        divisor.IsConstant && double.IsPow2(divisor.Number) && double.IsNormal(1 / divisor.Number);

    /// <summary>Puts the value just computed in a local, and in a row too if a later method reads it.</summary>
    private void Keep(Expr node)
    {
        locals[node] = Code.DeclareLocal(vector);
        Code.Emit(OpCodes.Stloc, locals[node]);
        if (spills.TryGetValue(node, out var row) && !(node.Op == Op.Row && node.Number == row))
        {
            Store(node, row);
        }
    }

    private void Store(Expr node, int row)
    {
        Address(row);
        Push(node);
        if (lanes > 1)
        {
            Code.Emit(OpCodes.Stobj, vector);
            return;
        }

        Code.Emit(OpCodes.Call, operations.GetMethod(nameof(Vector128.ToScalar))!.MakeGenericMethod(typeof(double)));
        Code.Emit(OpCodes.Stind_R8);
    }

    private void Compute(Expr node)
    {
        var operands = node.Operands;
        switch (node.Op)
        {
            case Op.Row:
                Load((int)node.Number);
                break;
            case Op.Pow when operands[1].Is(2):
                Apply("Multiply", operands[0], operands[0]);
                break;
            case Op.Divide when HasExactReciprocal(operands[1]):
                Apply("Multiply", operands[0], 1 / operands[1].Number);
                break;
            case Op.Mod:
                Push(operands[0]);
                Push(operands[1]);
                Apply("Divide", operands);
                Call("Floor", 1);
                Call("Multiply", 2);
                Call("Subtract", 2);
                break;
            case Op.ZeroWithin:
                Apply("Abs", operands[0]);
                Push(operands[1]);
                Call("LessThan", 2);
                Push(0);
                Push(operands[0]);
                Call("ConditionalSelect", 3);
                break;
            case Op.WholeWithin:
                Push(operands[0]);
                Apply("Round", operands[0]);
                Call("Subtract", 2);
                Call("Abs", 1);
                Push(operands[1]);
                Call("LessThan", 2);
                Apply("Round", operands[0]);
                Push(operands[0]);
                Call("ConditionalSelect", 3);
                break;
            case Op.NotEqual:
                Apply("Equals", operands);
                Call("OnesComplement", 1);
                break;
            case Op.Fault:
                Push(double.NaN);
                break;
            case Op.Sin or Op.Cos when lanes > 1:
                Push(operands[0]);
                Code.Emit(OpCodes.Ldc_I4, (int)node.Op);
                var own = shape == LaneShape.Wide ? typeof(Wide) : typeof(Portable);
                Code.Emit(OpCodes.Call, Helper(nameof(Wave)).MakeGenericMethod(own, vector));
                break;
            case Op.Exp or Op.Log or Op.Pow or Op.Sin or Op.Cos or Op.Tanh:
                Push(operands[0]);
                Push(operands[^1]);
                Code.Emit(OpCodes.Ldc_I4, (int)node.Op);
                Code.Emit(OpCodes.Ldc_I4, lanes);
                Code.Emit(OpCodes.Call, Helper(nameof(EachLane)).MakeGenericMethod(vector));
                break;
            default:
                Apply(NameOf(node.Op), operands);
                break;
        }
    }

    private string NameOf(Op op) =>
        op switch
        {
            Op.Ceil => "Ceiling",
            Op.Sqrt when shape == LaneShape.Portable => "SquareRoot",
            Op.Less => "LessThan",
            Op.LessOrEqual => "LessThanOrEqual",
            Op.Equal => "Equals",
            Op.Not => "OnesComplement",
            Op.And => "BitwiseAnd",
            Op.Or => "BitwiseOr",
            Op.If => "ConditionalSelect",
            _ => op.ToString(),
        };

    private void Apply(string name, params Expr[] operands)
    {
        Array.ForEach(operands, Push);
        Call(name, operands.Length);
    }

    private void Call(string name, int arity, Type? parameter = null)
    {
        if (!found.TryGetValue(name, out var target))
        {
            target = Find(name, arity, parameter ?? vector);
            found[name] = target;
        }

        Code.Emit(OpCodes.Call, target);
    }

    /// <summary>The overload that takes so many parameters of one type, and gives a vector of doubles.</summary>
    private MethodInfo Find(string name, int arity, Type parameter)
    {
        var overloads = operations.GetMember(name).Cast<MethodInfo>();
        return overloads.Where(HasRightShape).Select(ForDoubles).First(HasRightTypes);

        bool HasRightShape(MethodInfo overload) =>
            overload.GetParameters().Length == arity && overload.GetGenericArguments().Length <= 1;

        static MethodInfo ForDoubles(MethodInfo overload) =>
            overload.IsGenericMethod ? overload.MakeGenericMethod(typeof(double)) : overload;

        bool HasRightTypes(MethodInfo overload) =>
            overload.ReturnType == vector && overload.GetParameters().All(own => own.ParameterType == parameter);
    }

    private void Push(Expr node)
    {
        if (node.IsConstant)
        {
            Code.Emit(OpCodes.Ldc_R8, node.IsCondition ? 0 : node.Number);
            Call("Create", 1, typeof(double));
            if (node.IsCondition && node.Is(1))
            {
                Call("OnesComplement", 1);
            }
        }
        else if (locals.TryGetValue(node, out var local))
        {
            Code.Emit(OpCodes.Ldloc, local);
        }
        else
        {
            Load(spills[node]);
        }
    }

    private void Load(int row)
    {
        Address(row);
        if (lanes > 1)
        {
            Code.Emit(OpCodes.Ldobj, vector);
            return;
        }

        Code.Emit(OpCodes.Ldind_R8);
        Call("Create", 1, typeof(double));
    }

    private void Address(int row) => Offset(checked(row * lanes * sizeof(double)));

    private void Offset(int bytes)
    {
        Code.Emit(OpCodes.Ldarg_1);
        Code.Emit(OpCodes.Ldc_I4, bytes);
        Code.Emit(OpCodes.Add);
    }
}
