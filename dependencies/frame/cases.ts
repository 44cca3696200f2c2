import { call } from '../plan/build.ts';
import type { Expression } from '../plan/expressions.ts';
import type { Kind, SqlType } from '../plan/sql_types.ts';
import { Column, toExpression } from './column.ts';
import type { Common, Condition, KindIn, NullIn, Operand } from './operand_types.ts';

/** A chain of `when`s, which is null where none holds unless `otherwise` ends it. */
export class Cases<K extends Kind, N extends boolean> extends Column<SqlType<K>> {
  readonly #branches: readonly Expression[];

  constructor(branches: readonly Expression[]) {
    super(call('when', ...branches));
    this.#branches = branches;
  }

  /** A further case, for the rows that no earlier one took: `.when(c.age.lt(67), 'adult')`. */
  when<X extends Operand>(
    condition: Condition,
    value: X,
  ): Cases<Common<K, KindIn<X>>, true extends N ? boolean : NullIn<X>> {
    return new Cases([...this.#branches, toExpression(condition), toExpression(value)]);
  }

  /** The value for the rows that no case took: `.otherwise('senior')`. */
  otherwise<X extends Operand>(value: X): Column<SqlType<Common<K, KindIn<X>>, true extends N ? boolean : NullIn<X>>> {
    return new Column(call('when', ...this.#branches, toExpression(value)));
  }
}
