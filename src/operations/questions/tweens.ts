import { layerRow, type LayerRow } from '../../analysis/rows.ts'
import type { Chain, Probe } from '../../model/index.ts'
import type { Asked } from './index.ts'

export interface TweensAnswer {
  value: { mode: Chain['mode']; chain: LayerRow[]; implicit?: LayerRow[] | undefined }
  /** The positions in `chain` of those that were added after the routes. */
  afterRoutes: number[]
}

/** With a probe, only the layers that this request meets. */
export async function tweens({ deployment }: Asked, { probe }: { probe?: Probe | undefined }): Promise<TweensAnswer> {
  const model = await deployment.model()
  const whole = model.chain()
  const { mode, chain, implicit }: Chain = probe
    ? { mode: whole.mode, chain: (await model.explain(probe)).chain }
    : whole
  return {
    value: { mode, chain: chain.map(layerRow), implicit: implicit?.map(layerRow) },
    afterRoutes: chain.flatMap(({ afterRoutes }, index) => (afterRoutes ? index : [])),
  }
}
