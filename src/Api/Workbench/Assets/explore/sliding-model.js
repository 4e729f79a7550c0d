import { ModelForm } from '../models/model-form.js';
import { el } from '../ui/dom.js';
import { NumberField, SliderField } from '../ui/fields.js';
import { tidy } from '../ui/numbers.js';

/** The service allows these far more than is of interest. @type {Map<string, [number, number]>} */
const UsualRanges = new Map([['nu', [0, 2]], ['xi', [0, 2]], ['kappa', [0, 10]], ['rho', [-1, 1]], ['beta', [0, 1]]]);

/**
 * The model's form, with a slider for each parameter.
 * @param {import('../models/model-form.js').ModelDescription[]} models
 * @param {() => any} underlying Today's spot or forward.
 */
export function slidingModel(models, underlying) {
  /** @type {ModelForm} */
  const form = new ModelForm(models, ({ name, description, default: fallback }, path, value) => {
    if (fallback !== undefined) {
      const field = new NumberField(name, { path, value, hint: description, placeholder: String(fallback) });
      field.element.classList.add('sliding');
      return field;
    }

    const field = new SliderField(name, { path, value, hint: description, range: UsualRanges.get(name), placeholder: 'a value' });
    if (path === 'model.beta') holdVolatility(field);
    return field;
  });

  /** At a spot of 100, sliding beta alone would change the volatility a hundredfold. @param {SliderField} beta */
  function holdVolatility(beta) {
    let before = beta.value;
    beta.element.append(el('p', { class: 'hint' }, 'Sliding beta holds today’s volatility.'));
    beta.element.addEventListener('input', ({ target }) => {
      const scale = form.field('alpha') ?? form.field('sigma');
      const rescaled = scale?.value * (underlying() + (form.field('shift')?.value ?? 0)) ** (before - beta.value);
      if (target === beta.slider && rescaled > 0 && Number.isFinite(rescaled)) scale?.set(tidy(rescaled, 6));
      before = beta.value;
    });
  }

  return form;
}
